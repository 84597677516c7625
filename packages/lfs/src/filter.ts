import { type ByteInput, type ByteStream, chainBytes, concatBytes, GitError, quote } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { LargeFile, Store } from "@packwire/store";
import { decodePointer, encodePointer, findPointers, POINTER_LIMIT, type Pointer } from "./pointer.ts";

/** A work tree's `Filter`, for `filter=lfs`. */
export interface LfsFilter {
  clean(content: ByteStream): Promise<ByteInput>;
  smudge(content: ByteStream, path: string): Promise<ByteInput>;
  prepare(blobs: readonly ObjectId[]): Promise<void>;
}

/** The content again, and what it points to if it is a pointer. No more than a pointer's length is read to find out. */
async function peek(
  content: ByteStream,
): Promise<{ whole: ByteStream; pointer: Pointer | undefined; isEmpty: boolean }> {
  const rest = content[Symbol.asyncIterator]();
  let start: Uint8Array = new Uint8Array(0);
  while (start.length < POINTER_LIMIT) {
    const next = await rest.next();
    if (next.done) break;
    start = concatBytes([start, next.value]);
  }
  return {
    whole: chainBytes(start, { [Symbol.asyncIterator]: () => rest }),
    pointer: decodePointer(start),
    isEmpty: start.length === 0,
  };
}

/** `download` stores the files that a checkout needs. One that it leaves out is checked out as its pointer. */
export function createLfsFilter(
  { objects, largeFiles }: Pick<Store, "objects" | "largeFiles">,
  download: (files: readonly LargeFile[]) => Promise<void>,
): LfsFilter {
  const asked = new Set<string>();
  async function obtain(files: readonly LargeFile[]): Promise<Map<string, number>> {
    const ids = files.map(({ id }) => id);
    const present = await largeFiles.sizes(ids);
    const missing = files.filter(({ id, size }) => present.get(id) !== size && !asked.has(id));
    if (missing.length === 0) return present;
    await download(missing);
    for (const { id } of missing) asked.add(id);
    return largeFiles.sizes(ids);
  }
  return {
    async clean(content) {
      const { whole, pointer, isEmpty } = await peek(content);
      return pointer || isEmpty ? whole : encodePointer(await largeFiles.write(whole));
    },
    async smudge(content, path) {
      const { whole, pointer } = await peek(content);
      if (pointer?.extra?.some(([key]) => key.startsWith("ext-")))
        throw new GitError("unsupported", `${quote(path)} needs a Git LFS extension`);
      if (pointer?.size === 0) return [];
      return pointer && (await obtain([pointer])).get(pointer.id) === pointer.size
        ? largeFiles.stream(pointer.id)
        : whole;
    },
    prepare: async (blobs) => void (await obtain(await findPointers(objects, blobs))),
  };
}
