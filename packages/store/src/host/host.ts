import { encodeText, GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, parseHashAlgorithm } from "@packwire/oid";
import { isValidBranchName } from "@packwire/refs";
import type { Store } from "../store.ts";

export interface CreateRepositoryOptions {
  /** Default: SHA-1. */
  hash?: HashAlgorithm;
  /** Default: `master`. */
  initialBranch?: string;
  /**
   * What is only a guess, and is left to the first pushes: `head` for the branch, or `hash` for that and the hash. It is
   * kept as the setting `packwire.provisional`.
   */
  provisional?: "head" | "hash";
}

/** A repository that has been found, and not yet opened. */
export interface HostedRepository<Kind extends Store = Store> {
  /** The same for as long as an open store would still be this repository. */
  readonly key: string;
  open(): Promise<Kind>;
  /** Whether it is marked for serving over `git://`, which has no logins. */
  isExported?(): Promise<boolean>;
}

/**
 * Repositories by name. The caller closes each store that it is given. A name that does not exist fails as `not-found`,
 * one that is taken as `already-exists`, and one that the host cannot hold as `invalid-argument`.
 */
export interface Host<Kind extends Store = Store> {
  /** In byte order. */
  list(): Promise<string[]>;
  create(name: string, options?: CreateRepositoryOptions): Promise<Kind>;
  open(name: string): Promise<Kind>;
  /** A new, bare repository with another's refs, objects, large files and settings. Neither can damage the other. */
  fork(from: string, to: string): Promise<Kind>;
  rename(from: string, to: string): Promise<void>;
  delete(name: string): Promise<void>;
  /**
   * If `packwire.provisional` is `hash`, makes it `head`, and in the same step gives the repository this hash unless it has
   * refs or objects. Its large files stay. A store that is open keeps the old hash, so `locate` then gives another key,
   * and the setting `extensions.objectformat` shows such a store that it is out of date.
   */
  settleHash?(name: string, hash: HashAlgorithm): Promise<void>;
  /** Fails if the storage cannot be reached. It costs the same however many repositories there are. */
  check?(): Promise<void>;
  /**
   * Lets a server keep stores open between requests. `path` is the name as it was asked for, perhaps with `.git`. The store is
   * sure to show only what was there at this call, or with `maxAge`, what was there so many milliseconds earlier.
   */
  locate?(request: {
    name: string;
    path?: string;
    maxAge?: number;
  }): Promise<HostedRepository<Kind> | undefined>;
}

/** Whether a server's request could name it, and a directory hold it. */
export function isRepositoryName(name: string): boolean {
  return (
    typeof name === "string" &&
    encodeText(name).length <= 1024 &&
    !/\.git$|[\\:\0-\x1f\x7f]/i.test(name) &&
    name.split("/").every((part) => !/^(?:\.{0,2}|\.git)$/i.test(part))
  );
}

export function checkRepositoryName(name: string): string {
  if (isRepositoryName(name)) return name;
  throw new GitError("invalid-argument", `${quote(String(name))} is not a valid repository name`);
}

export const noSuchRepository = (name: string): GitError =>
  new GitError("not-found", `the repository ${quote(String(name))} does not exist`);

export const nameIsTaken = (name: string): GitError =>
  new GitError("already-exists", `the repository ${quote(name)} already exists`);

export function startingPoint(options: CreateRepositoryOptions): { hash: HashAlgorithm; head: string } {
  const { hash = "sha1", initialBranch = "master" } = options;
  if (!isValidBranchName(initialBranch))
    throw new GitError("invalid-ref-name", `invalid initial branch name ${quote(initialBranch)}`);
  return { hash: parseHashAlgorithm(hash), head: `refs/heads/${initialBranch}` };
}
