import { GitError, quote } from "@packwire/bytes";
import { readRemote } from "@packwire/client";
import { Config } from "@packwire/config";
import { normalizeKey } from "@packwire/config/internal";
import { isAbsolutePath } from "@packwire/fs/internal";
import type { HashAlgorithm } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { connectForFetch, remoteContext } from "../remote/remote.ts";
import { checkArguments } from "../repository/arguments.ts";
import { Repository } from "../repository/repository.ts";
import { fetchSettings } from "../transfer/settings.ts";
import { firstFetch } from "./first-fetch.ts";
import { type CloneOptions, lastingOptions } from "./options.ts";

const FOR_DIRECTORIES = [
  "refFormat",
  "template",
  "separateGitDir",
  "workTree",
  "references",
  "borrow",
  "checkout",
] as const;

async function checkVacant(store: Store, hash: HashAlgorithm): Promise<void> {
  if (store.hash !== hash)
    throw new GitError("invalid-argument", `the remote uses ${hash}, and the store ${store.hash}`);
  if (!store.bare) throw new GitError("invalid-argument", "a store that is cloned into has to be bare");
  const [ref] = await store.refs.list();
  if (ref) throw new GitError("already-exists", `the store is not empty: it has ${quote(ref.name)}`);
}

export async function cloneIntoStore(
  url: string,
  target: Store | ((hash: HashAlgorithm) => Store | Promise<Store>),
  options: CloneOptions,
): Promise<Repository<Store>> {
  checkArguments({ url, options });
  const misplaced = FOR_DIRECTORIES.find((name) => options[name]);
  if (misplaced) throw new GitError("unsupported", `the option ${misplaced} is for a clone into a directory`);
  const extra = Array.from(options.config ?? [], ([key, value]) => ({ key: normalizeKey(key), value }));
  const user = await remoteContext({ ...options, config: undefined });
  const context = { ...user, config: new Config([...user.config.entries, ...extra]) };
  // What is cloned is never the name of a remote, but it may be short for a URL.
  const anonymous = new Config(context.config.entries.filter(({ key }) => !key.startsWith("remote.")));
  const source = await connectForFetch(readRemote(anonymous, url), context);
  let store: Store | undefined;
  try {
    store = typeof target === "function" ? await target(source.hash) : target;
    await checkVacant(store, source.hash);
    await store.editConfig((file) => {
      for (const { key, value } of extra) file.add(key, value);
    });
    // A relative path would mean something else to another process.
    const isRelative = source.url.scheme === "file" && !isAbsolutePath(url) && !/^file:|^~/i.test(url);
    const { empty } = await firstFetch(
      source,
      store,
      {
        ...(await fetchSettings({ fs: context.fs, hash: store.hash }, context.config, context)),
        remote: context.config.get("clone.defaultRemoteName"),
        rejectShallow: context.config.getBoolean("clone.rejectShallow"),
        ...context,
        url: isRelative ? `${await context.fs.realpath(".")}/${url}` : undefined,
      },
      context.config,
    );
    if (empty) options.onWarning?.("You appear to have cloned an empty repository.");
    return await Repository.from(store, { ...lastingOptions(context), fs: context.fs });
  } catch (error) {
    if (store !== target) await store?.close();
    throw error;
  } finally {
    await source.close();
  }
}
