// A lock, as it is on the wire.

import { GitError } from "@packwire/bytes";
import type { FileLock } from "@packwire/store";

interface LockMessage {
  readonly id: string;
  readonly path: string;
  readonly locked_at: string;
  readonly owner?: { readonly name: string };
}

export function encodeLock({ id, path, lockedAt, owner }: FileLock): LockMessage {
  return { id, path, locked_at: lockedAt, owner: { name: owner } };
}

export function decodeLock(message: unknown): FileLock {
  const { id, path, locked_at: lockedAt, owner: named } = (message ?? {}) as Partial<LockMessage>;
  const owner = named?.name ?? "";
  if (
    typeof id === "string" &&
    typeof path === "string" &&
    typeof lockedAt === "string" &&
    typeof owner === "string"
  )
    return { id, path, owner, lockedAt };
  throw new GitError("protocol", "a Git LFS lock needs an id, a path and a time, as strings");
}
