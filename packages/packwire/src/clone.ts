import { GitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { type CloneIntoOptions, cloneInto, readRemote } from "@packwire/client";
import { Config } from "@packwire/config";
import { normalizeKey } from "@packwire/config/internal";
import { type FileSystem, makeDirectories, removeTree } from "@packwire/fs";
import { isAbsolutePath, removeEmptyDirectories } from "@packwire/fs/internal";
import { type DirectoryStore, initStore, type RefFormat, readConfig } from "@packwire/store";
import type { WorkTreeOptions } from "@packwire/worktree";
import { checkArguments } from "./arguments.ts";
import { withPlatform } from "./platform/platform.ts";
import { connectForFetch, type RemoteOptions } from "./remote.ts";
import { Repository, type RepositoryOptions } from "./repository.ts";
import { fetchSettings } from "./transfer-settings.ts";

export interface CloneOptions
  extends Omit<CloneIntoOptions, "url">,
    RemoteOptions,
    RepositoryOptions,
    WorkTreeOptions {
  /** Implied by `mirror`. */
  bare?: boolean;
  /** Default: as for `Repository.init`. */
  refFormat?: RefFormat;
  /** Whether to write the work tree. Default: true. */
  checkout?: boolean;
  /** Settings for the new repository, which apply to the clone itself too. */
  config?: Iterable<readonly [key: string, value: string]>;
}

/** All that a clone can create at the top of a git directory. */
const GIT_DIR_ENTRIES = [
  "HEAD",
  "config",
  "objects",
  "refs",
  "packed-refs",
  "reftable",
  "shallow",
  "logs",
  "hooks",
  "info",
];

/** Clones into a directory that is empty or absent. If it fails or is aborted, it removes what it made. */
export async function clone(url: string, directory: string, options: CloneOptions = {}): Promise<Repository> {
  checkArguments({ url, directory, options });
  const settings = withPlatform(options);
  const { fs, env, onWarning, checkout = true } = settings;
  const bare = Boolean(options.bare || options.mirror);
  const extra = [...(options.config ?? [])];
  await checkVacant(fs, directory);

  // Only the server can say which hash the new repository needs, so nothing is made until it has answered.
  const { entries } = await readConfig(fs, { env });
  const config = new Config([
    ...entries,
    ...extra.map(([key, value]) => ({ key: normalizeKey(key), value })),
  ]);
  const source = await connectForFetch(
    readRemote(new Config(config.entries.filter(({ key }) => !key.startsWith("remote."))), url),
    { ...settings, config },
  );
  // A relative path would mean something else from inside the clone.
  const isPath =
    source.url.scheme === "file" &&
    source.url.text === url &&
    !/^file:|^~/i.test(url) &&
    !isAbsolutePath(url);
  const stored = isPath ? `${await fs.realpath(".")}/${url}` : url;
  let made: string[] = [];
  let claimed = false;
  let store: DirectoryStore | undefined;
  try {
    made = await makeDirectories(fs, directory);
    await checkVacant(fs, directory);
    // Of two clones into one place, only one gets past this, and only that one cleans up.
    await fs.mkdir(`${directory}/${bare ? "objects" : ".git"}`);
    claimed = true;
    store = await initStore(fs, directory, { ...settings, bare, hash: source.hash });
    await store.editConfig((file) => {
      for (const [key, value] of extra) file.add(key, value);
    });
    const { head, empty } = await cloneInto(source, store, {
      ...fetchSettings(await store.readConfig()),
      ...settings,
      url: stored,
    });
    await source.close();
    if (empty) onWarning?.("You appear to have cloned an empty repository.");
    else if (!head && !bare) onWarning?.("remote HEAD refers to nonexistent ref, unable to checkout");
    if (head && checkout && !bare)
      await (await import("./first-checkout.ts")).firstCheckout(store, head, settings);
    // The repository outlives this call's signal, and the rest of these options are about the clone.
    const { transport, transports, http, ssh, ask, fallbackIdentity, filters } = settings;
    return await Repository.from(store, {
      env,
      transport,
      transports,
      http,
      ssh,
      ask,
      fallbackIdentity,
      onWarning,
      filters,
    });
  } catch (error) {
    await source.close();
    await store?.close();
    for (const name of claimed ? (bare ? GIT_DIR_ENTRIES : [".git"]) : [])
      await removeTree(fs, `${directory}/${name}`);
    await removeEmptyDirectories(fs, made);
    throw error;
  }
}

async function checkVacant(fs: FileSystem, directory: string): Promise<void> {
  if (directory === "") throw new GitError("invalid-argument", "the destination path is empty");
  if (!(await fs.lstat(directory))) return;
  if ((await fs.stat(directory))?.kind === "directory" && (await fs.readdir(directory)).length === 0) return;
  throw new GitError(
    "already-exists",
    `destination path ${quote(directory)} already exists and is not an empty directory`,
  );
}
