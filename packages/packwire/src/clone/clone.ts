import { type FetchSource, readRemote } from "@packwire/client";
import { Config, environmentConfig } from "@packwire/config";
import { normalizeKey } from "@packwire/config/internal";
import { isAbsolutePath, withSlashes } from "@packwire/fs/internal";
import type { HashAlgorithm } from "@packwire/oid";
import { type DirectoryStore, initStore, readConfig, type Store } from "@packwire/store";
import { outerConfigSources } from "@packwire/store/internal";
import { firstCheckout } from "#first-checkout";
import { withPlatform } from "../platform/platform.ts";
import type { TransportContext } from "../remote/options.ts";
import { connectForFetch } from "../remote/remote.ts";
import { checkArguments, isObject } from "../repository/arguments.ts";
import { Repository } from "../repository/repository.ts";
import { fetchSettings } from "../transfer/settings.ts";
import { firstFetch } from "./first-fetch.ts";
import { type CloneOptions, lastingOptions } from "./options.ts";
import { CloneSite } from "./site.ts";

/** Clones into a directory that is empty or absent. If it fails or is aborted, it removes what it made. */
export function clone(url: string, directory: string, options?: CloneOptions): Promise<Repository>;
/**
 * Makes a bare clone in a store that has no refs. Only the remote can say which hash that needs, so in its place there
 * can be a function that makes one. If the clone fails, the store has no refs yet, and one that was made is closed.
 */
export function clone<Kind extends Store>(
  url: string,
  store: Kind | ((hash: HashAlgorithm) => Kind | Promise<Kind>),
  options?: CloneOptions,
): Promise<Repository<Kind>>;
export async function clone(
  url: string,
  target: string | Store | ((hash: HashAlgorithm) => Store | Promise<Store>),
  options: CloneOptions = {},
): Promise<Repository<Store>> {
  if (typeof target !== "function" && !(isObject(target) && "refs" in target))
    return cloneIntoDirectory(url, target as string, options);
  return (await import("./store-clone.ts")).cloneIntoStore(url, target as Store, options);
}

async function cloneIntoDirectory(
  url: string,
  directory: string,
  options: CloneOptions,
): Promise<Repository> {
  checkArguments({ url, directory, options });
  const settings = { ...withPlatform(options), bare: Boolean(options.bare || options.mirror) };
  const { fs, bare, onWarning, checkout = true } = settings;
  const extra = [...(options.config ?? [])];
  // `a:b` is a path if a repository is there.
  const isOddPath =
    /^[^/]*:(?!\/\/)/.test(url) && (await (await import("../remote/local-source.ts")).isLocalSource(fs, url));
  const site = new CloneSite(fs);
  let source: FetchSource | undefined;
  let store: DirectoryStore | undefined;
  try {
    const gitDir = await site.claim(directory, settings);
    // Only the server can say which hash the repository needs, so it is not made until that has answered.
    source = await connect(isOddPath && !isAbsolutePath(url) ? `./${url}` : url, gitDir, extra, settings);
    // A relative path would mean something else from inside the clone.
    const isPath =
      isOddPath || (source.url.scheme === "file" && source.url.text === url && !/^file:|^~/i.test(url));
    const address = isPath && !isAbsolutePath(url) ? `${await fs.realpath(".")}/${withSlashes(url)}` : url;
    store = await initStore(fs, directory, { ...settings, hash: source.hash });
    await site.adopt(gitDir);
    await store.editConfig((file) => {
      for (const [key, value] of extra) file.add(key, value);
    });
    // An include may be conditional on the remote's URL.
    const remote = remoteName(await store.readConfig(), options);
    await store.editConfig((file) => file.set(`remote.${remote}.url`, address));

    const borrows = options.borrow || options.references?.length || options.optionalReferences?.length;
    const lending = borrows ? await import("./references.ts") : undefined;
    const arrived = await lending?.borrowObjects(store, address, settings);
    if (lending) store = await lending.reopen(store, settings);
    const config = await store.readConfig();
    const { head, empty } = await firstFetch(
      source,
      store,
      {
        ...(await fetchSettings(store, config, settings)),
        ...settings,
        arrived,
        remote,
        url: address,
      },
      config,
    );
    await source.close();
    if (lending && options.dissociate) store = await lending.dissociate(store, settings);

    if (empty) onWarning?.("You appear to have cloned an empty repository.");
    else if (!head && !bare) onWarning?.("remote HEAD refers to nonexistent ref, unable to checkout");
    if (head && checkout && !bare) await firstCheckout(store, head, settings);
    return await Repository.from(store, lastingOptions(settings));
  } catch (error) {
    await source?.close();
    await store?.close();
    await site.clear();
    throw error;
  }
}

function remoteName(config: Config, { remote }: CloneOptions): string {
  return remote ?? config.get("clone.defaultRemoteName") ?? "origin";
}

/** Connects with the configuration that the repository is going to have. */
async function connect(
  url: string,
  gitDir: string,
  extra: readonly (readonly [string, string])[],
  settings: CloneOptions & Omit<TransportContext, "config">,
): Promise<FetchSource> {
  const { fs, env } = settings;
  const own = [["remote.origin.url", url] as const, ...extra].map(([key, value]) => ({
    key: normalizeKey(key),
    value,
  }));
  const config = await readConfig(fs, {
    env,
    location: { gitDir, commonDir: gitDir },
    sources: [...outerConfigSources(fs, env), ...own, ...environmentConfig(env)],
  });
  // What is cloned is never the name of a remote, but it may be short for a URL.
  const anonymous = new Config(config.entries.filter(({ key }) => !key.startsWith("remote.")));
  const remote = { ...readRemote(anonymous, url), name: remoteName(config, settings) };
  return connectForFetch(remote, { ...settings, config, gitDir });
}
