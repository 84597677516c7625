import { compareText, GitError, quote } from "@packwire/bytes";
import { type FileSystem, makeDirectories, removeTree } from "@packwire/fs";
import { ifExists, parentPath, precompose, refusePath, withPrecomposedNames } from "@packwire/fs/internal";
import { PackCache } from "@packwire/packfile";
import {
  checkRepositoryName,
  type Host,
  isRepositoryName,
  nameIsTaken,
  noSuchRepository,
} from "../host/host.ts";
import { PROVISIONAL } from "../host/provisional.ts";
import { findRepository } from "./discover.ts";
import { copyRepository } from "./fork.ts";
import { initStore } from "./init.ts";
import type { RepositoryLocation } from "./location.ts";
import { type DirectoryStore, openStore, type StoreOptions } from "./open.ts";
import { readConfig } from "./settings.ts";
import { settleHash } from "./settle-hash.ts";

const ASIDE = ".tmp_repository_";

export interface DirectoryHostOptions extends StoreOptions {
  /** Opens each repository. Default: `openStore`. */
  open?: (location: RepositoryLocation, options: StoreOptions) => Promise<DirectoryStore>;
}

/** The repositories below a directory, each at `<name>.git` or `<name>`. No link leads out of it. */
export function directoryHost(
  fs: FileSystem,
  root: string,
  options: DirectoryHostOptions = {},
): Host<DirectoryStore> {
  const storeOptions = { ...options, cache: options.cache ?? new PackCache() };
  const openAt = (location: RepositoryLocation): Promise<DirectoryStore> =>
    options.open?.(location, storeOptions) ?? openStore(fs, location, storeOptions);
  // HFS+ takes accents apart, and people type them joined.
  const listing = withPrecomposedNames(fs);
  const isInside = async (real: string): Promise<boolean> =>
    `${real}/`.startsWith((await fs.realpath(root)).replace(/\/?$/, "/"));
  // Too long a name, a loop of links and a broken `.git` file are all just not a repository.
  const repositoryAt = (path: string): Promise<RepositoryLocation | undefined> =>
    findRepository(fs, path).catch(() => undefined);
  /** A place to work in, so that nobody sees half of a repository. No request can name it. */
  const aside = (): string => `${root}/${ASIDE}${crypto.randomUUID()}`;

  /** Whether pushes write the files around a directory. They could then make a repository of it, with hooks of their own. */
  async function liesInPushedFiles(directory: string): Promise<boolean> {
    // No push can write a `.git`.
    if (`${directory}/`.includes("/.git/")) return false;
    for (let above = directory; above !== parentPath(above) && (await isInside(parentPath(above))); ) {
      above = parentPath(above);
      const location = (await fs.lstat(`${above}/.git`)) && (await repositoryAt(above));
      const config = location && (await readConfig(fs, { env: options.env, location }));
      if (config?.find("receive.denyCurrentBranch").at(-1)?.value?.toLowerCase() === "updateinstead")
        return true;
    }
    return false;
  }

  /** A disk may take another case, Unicode form or short name for a directory's, but rights go by the one name. */
  async function isSpeltAsStored(path: string): Promise<boolean> {
    const real = await ifExists(fs.realpath(`${root}/${path}`));
    if (real?.endsWith(`/${path}`) && path === precompose(path)) return true;
    // It is a link, or another spelling.
    let directory = root;
    for (const part of path.split("/")) {
      if (!(await listing.readdir(directory)).some(({ name }) => name === part)) return false;
      directory += `/${part}`;
    }
    return true;
  }

  async function find(
    path: string,
  ): Promise<{ directory: string; location: RepositoryLocation } | undefined> {
    if (
      typeof path !== "string" ||
      !isRepositoryName(path.replace(/(?:\.git)+$/i, "")) ||
      path.startsWith(ASIDE) ||
      refusePath(fs, path)
    )
      return undefined;
    for (const directory of [`${root}/${path}`, `${root}/${path}.git`]) {
      const location = await repositoryAt(directory);
      if (!location || !(await isSpeltAsStored(directory.slice(root.length + 1)))) continue;
      for (const real of [location.gitDir, location.commonDir, location.objectDir])
        if (!(await isInside(real))) return undefined;
      return (await liesInPushedFiles(location.gitDir)) ? undefined : { directory, location };
    }
    return undefined;
  }

  const require = async (name: string): Promise<{ directory: string; location: RepositoryLocation }> =>
    (await find(name)) ?? Promise.reject(noSuchRepository(name));
  const open = async (name: string): Promise<DirectoryStore> => openAt((await require(name)).location);

  /** The directory of a repository that can be moved or removed whole, with nobody's files in it. */
  async function requireBare(name: string): Promise<string> {
    const { directory, location } = await require(name);
    if (location.workTree === undefined && !(await ifExists(fs.readdir(`${directory}/worktrees`)))?.length)
      return directory;
    throw new GitError(
      "unsupported",
      `the repository ${quote(name)} has a work tree, so it is left as it is`,
    );
  }

  /** Where a new repository would go. */
  async function vacancy(name: string): Promise<string> {
    const parts = checkRepositoryName(name).split("/");
    const isApart = fs.platform?.name === "macos" && name !== precompose(name);
    const problem = name.startsWith(ASIDE)
      ? "it is reserved"
      : isApart
        ? "on macOS its accents have to be precomposed"
        : refusePath(fs, name);
    if (problem)
      throw new GitError("invalid-argument", `${quote(name)} is not a valid repository name: ${problem}`);
    for (let length = 1; length < parts.length; length++) {
      const parent = await ifExists(fs.realpath(`${root}/${parts.slice(0, length).join("/")}`));
      if (parent && (!(await isInside(parent)) || (await repositoryAt(parent))))
        throw new GitError(
          "invalid-argument",
          `${quote(name)} would be inside another repository, or outside the host`,
        );
    }
    const path = `${root}/${name}.git`;
    if ((await fs.lstat(path)) || (await repositoryAt(`${root}/${name}`))) throw nameIsTaken(name);
    return path;
  }

  async function moveTo(name: string, from: string): Promise<void> {
    const path = await vacancy(name);
    await makeDirectories(fs, parentPath(path));
    await fs.rename(from, path).catch(async (error) => {
      throw (await fs.lstat(path)) ? nameIsTaken(name) : error;
    });
  }

  async function add(name: string, make: (draft: string) => Promise<void>): Promise<DirectoryStore> {
    await vacancy(name);
    const draft = aside();
    try {
      await make(draft);
      await moveTo(name, draft);
    } finally {
      await removeTree(fs, draft);
    }
    return open(`${name}.git`);
  }

  return {
    async list() {
      const names = new Set<string>();
      const pending = [""];
      for (const prefix of pending) {
        for (const { name, kind } of await listing.readdir(`${root}/${prefix}`)) {
          const path = prefix + name;
          if (kind === "file" || name.includes(":") || name.startsWith(ASIDE)) continue;
          if (await find(path)) names.add(path.replace(/\.git$/, ""));
          if (kind === "directory" && !(await repositoryAt(`${root}/${path}`))) pending.push(`${path}/`);
        }
      }
      return [...names].sort(compareText);
    },
    open,
    create: (name, settings) =>
      add(name, async (draft) => {
        const store = await initStore(fs, draft, { ...options, ...settings, bare: true });
        const provisional = settings?.provisional;
        try {
          if (provisional) await store.editConfig((file) => void file.set(PROVISIONAL, provisional));
        } finally {
          await store.close();
        }
      }),
    async settleHash(name, hash) {
      const store = await open(name);
      await settleHash(fs, store, hash).finally(() => store.close());
    },
    async fork(from, to) {
      const source = await open(from);
      return add(to, (draft) => copyRepository(source, fs, draft, options)).finally(() => source.close());
    },
    async rename(from, to) {
      const directory = await requireBare(from);
      if (from !== to) await moveTo(to, directory);
    },
    async delete(name) {
      const trash = aside();
      await fs.rename(await requireBare(name), trash);
      await removeTree(fs, trash);
    },
    async check() {
      // With the dot, it has to be a directory that may be entered.
      if (!(await fs.stat(`${root}/.`))) throw new GitError("io", `the directory ${quote(root)} is missing`);
    },
    async locate({ name, path = name }) {
      const { location } = (await find(path)) ?? {};
      if (!location) return undefined;
      // A repository that was deleted and made again is another one.
      const { ino, ctimeSeconds, ctimeNanoseconds } = (await fs.stat(`${location.commonDir}/config`)) ?? {};
      return {
        key: [location.gitDir, ino, ctimeSeconds, ctimeNanoseconds].join(),
        open: () => openAt(location),
        isExported: async () => (await fs.stat(`${location.gitDir}/git-daemon-export-ok`)) !== undefined,
      };
    },
  };
}
