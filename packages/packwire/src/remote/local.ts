import { GitError, isGitError, quote } from "@packwire/bytes";
import { type Environment, expandPath } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { baseName, parentPath } from "@packwire/fs/internal";
import type { Service, Transport } from "@packwire/protocol";
import { type DiscoverOptions, findRepository, openStore, type RepositoryLocation } from "@packwire/store";
import { followGitFile } from "@packwire/store/internal";

/** The repository that a path in a URL means: the one there, or the one there with `.git` added. */
export async function locateLocal(
  fs: FileSystem,
  given: string,
  options: DiscoverOptions & { strict?: boolean } = {},
): Promise<RepositoryLocation> {
  const path = /^~(?:\/|$)/.test(given) ? expandPath(given, options.env?.HOME) : given;
  for (const candidate of options.strict ? [path] : [path, `${path.replace(/\/+$/, "")}.git`]) {
    const directory = await directoryFor(fs, candidate);
    const location = directory === undefined ? undefined : await findRepository(fs, directory, options);
    if (location && (!options.strict || location.gitDir === (await fs.realpath(path)))) return location;
  }
  throw new GitError("not-found", `${quote(given)} does not appear to be a git repository`);
}

/** Where to look for the repository that a path names. It may be a file that says `gitdir: <path>`. */
async function directoryFor(fs: FileSystem, path: string): Promise<string | undefined> {
  const kind = (await fs.stat(path))?.kind;
  if (kind !== "file") return kind === "directory" ? path : undefined;
  if (baseName(path) === ".git") return parentPath(path);
  return followGitFile(fs, path, parentPath(path)).catch((error) =>
    isGitError(error, "not-a-repository") ? undefined : Promise.reject(error),
  );
}

/** The variables that are about one repository, and so must not reach another. */
const OWN_VARIABLES =
  /^GIT_(?:CONFIG(?:_PARAMETERS|_COUNT)?|DIR|(?:IMPLICIT_)?WORK_TREE|COMMON_DIR|(?:INDEX|GRAFT|SHALLOW)_FILE|NO_REPLACE_OBJECTS|REPLACE_REF_BASE|PREFIX|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES)$/;

export function foreignEnvironment(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !OWN_VARIABLES.test(name)));
}

/** Reaches a repository on the same file system, through a server in this process. */
export async function localTransport(
  fs: FileSystem,
  path: string,
  env: Environment,
  native: (() => Promise<Service>) | undefined,
): Promise<Transport> {
  // The server tells a client nothing of its files, but here they are the user's own.
  const location = await locateLocal(fs, path, { env, uid: native && globalThis.process?.geteuid?.() });
  const { createInProcessTransport } = await import("@packwire/transport-git");
  const service = native
    ? await native()
    : (await import("@packwire/server")).createServer({
        gitDefaults: true,
        upkeep: true,
        namespace: env.GIT_NAMESPACE,
        timeout: 0,
        authorize: () => true,
        repository: () => openStore(fs, location, { env }),
        releaseRepository: (store) => store.close(),
      });
  const transport = createInProcessTransport(service);
  return {
    ...transport,
    connect: (url, options) => transport.connect({ ...url, path: "repository" }, options),
  };
}
