// The server's side of the locking API. A lock holds in every branch, so the `ref` of a request plays no part.

import { compareText, GitError, quote } from "@packwire/bytes";
import { type FileLock, fileLocksOf, type Store } from "@packwire/store";
import { encodeLock } from "./message.ts";
import { addLock, checkLockPath, type LockOptions, removeLock } from "./rules.ts";

interface Paging {
  /** The path to start from, so that locks which come and go between pages shift no other. */
  readonly cursor: string;
  readonly limit: number;
}

type LockRequest =
  | ({ readonly action: "list"; readonly path: string; readonly id: string } & Paging)
  | ({ readonly action: "verify" } & Paging)
  | { readonly action: "lock"; readonly path: string }
  | { readonly action: "unlock"; readonly id: string; readonly force: boolean };

interface Caller<User> {
  readonly user: User | undefined;
  /** The repository's. */
  readonly name: string;
  readonly hasLogin: boolean;
}

const LARGEST_PAGE = 1000;

/** `fields` are those of a GET's query, or a POST's body. One that is empty counts as absent. */
export function parseLockRequest(
  method: string,
  resource: string,
  fields: Record<string, unknown>,
): LockRequest {
  function text(key: string): string {
    const value = fields[key] ?? "";
    if (typeof value !== "string") throw new GitError("protocol", `the ${key} has to be a string`);
    return value;
  }
  function paging(): Paging {
    const limit = fields.limit || 0;
    if (typeof limit === "object" || !/^\d+$/.test(String(limit)))
      throw new GitError("protocol", "the limit has to be a whole number");
    return { cursor: text("cursor"), limit: Math.min(Number(limit) || LARGEST_PAGE, LARGEST_PAGE) };
  }
  if (method === "GET") return { action: "list", path: text("path"), id: text("id"), ...paging() };
  if (resource === "locks") return { action: "lock", path: checkLockPath(text("path")) };
  if (resource === "locks/verify") return { action: "verify", ...paging() };
  const id = /^locks\/([^/]+)\/unlock$/.exec(resource)?.[1];
  if (id === undefined) throw new GitError("not-found", `the locking API has no ${quote(resource)}`);
  return { action: "unlock", id, force: fields.force === true };
}

function pageOf(
  locks: readonly FileLock[],
  { cursor, limit }: Paging,
): [FileLock[], next: string | undefined] {
  const rest = locks.filter(({ path }) => compareText(path, cursor) >= 0);
  return [rest.slice(0, limit), rest[limit]?.path];
}

function ownerOf<User>({ user }: Caller<User>, options: LockOptions<User>): string | undefined {
  const owner = user !== undefined && options.ownerOf ? options.ownerOf(user) : user;
  return typeof owner === "string" && owner ? owner : undefined;
}

/** Why a caller can own no lock. Only one who has shown no login is asked for one. */
function nameless({ user, hasLogin }: Caller<unknown>): GitError {
  if (user === undefined)
    return new GitError(hasLogin ? "forbidden" : "auth", "locks need a user who has logged in");
  return new GitError("unsupported", "locks need the server's option ownerOf to give the user a name");
}

/** The status and the body, for a caller who has the access that the request needs. */
export async function answerLocks<User>(
  store: Store,
  request: LockRequest,
  caller: Caller<User>,
  options: LockOptions<User>,
): Promise<[status: number, body: object]> {
  const locks = fileLocksOf(store);
  if (!locks) throw new GitError("unsupported", "this repository's store keeps no locks");

  if (request.action === "list") {
    const { path, id } = request;
    const matches = (lock: FileLock): boolean => (!path || lock.path === path) && (!id || lock.id === id);
    const [page, next] = pageOf((await locks.list()).filter(matches), request);
    return [200, { locks: page.map(encodeLock), next_cursor: next }];
  }

  const owner = ownerOf(caller, options);
  if (request.action === "verify") {
    const [page, next] = pageOf(await locks.list(), request);
    // git-lfs tries without a login first, and would take its user's locks for another's.
    if (page.length > 0 && caller.user === undefined && !caller.hasLogin) throw nameless(caller);
    const ours = page.filter((lock) => lock.owner === owner).map(encodeLock);
    const theirs = page.filter((lock) => lock.owner !== owner).map(encodeLock);
    return [200, { ours, theirs, next_cursor: next }];
  }

  if (owner === undefined) throw nameless(caller);
  const held = (lock: FileLock): string => `${quote(lock.path)} is locked by ${quote(lock.owner)}`;
  if (request.action === "lock") {
    const { lock, isNew } = await addLock(locks, request.path, owner, options.maxLocks);
    return isNew ? [201, { lock: encodeLock(lock) }] : [409, { message: held(lock), lock: encodeLock(lock) }];
  }

  const removed = await removeLock(locks, request.id, async (lock) => {
    if (lock.owner === owner) return;
    if (!request.force) throw new GitError("forbidden", held(lock));
    if ((await options.mayForceUnlock?.({ user: caller.user!, name: caller.name, lock })) !== true)
      throw new GitError("forbidden", `${held(lock)}, and ${quote(owner)} may not force an unlock`);
  });
  return [200, { lock: encodeLock(removed) }];
}
