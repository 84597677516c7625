// Locks have a manifest of their own, so that a push or a fetch neither reads them nor races with them.

import { type FileLock, type FileLockStore, isLockList } from "../file-locks.ts";
import { Document } from "./document.ts";
import type { Place } from "./manifest.ts";

export function manifestFileLocks({ backend, id }: Place): FileLockStore {
  const document = new Document<{ locks: readonly FileLock[] }>(backend, `locks/${id}`, ({ locks }) =>
    isLockList(locks),
  );
  return {
    list: async () => (await document.read())?.locks ?? [],
    change: (edit) =>
      document.change((value) => {
        const before = value?.locks ?? [];
        const locks = edit(before);
        return locks === before ? value : { locks };
      }),
  };
}
