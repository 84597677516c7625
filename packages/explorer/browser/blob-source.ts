import { GitError, LruCache, type RandomAccessSource } from "@packwire/bytes";

const BLOCK_SIZE = 2 ** 20;
const blocks = new LruCache<string, Uint8Array>(256 * 2 ** 20);
let serial = 0;

/** Each read of a blob is a round trip to another process, so whole blocks are read and kept. */
export function blobSource(blob: Blob): RandomAccessSource {
  const own = serial++;
  async function load(start: number): Promise<Uint8Array> {
    const block = new Uint8Array(await blob.slice(start, start + BLOCK_SIZE).arrayBuffer());
    blocks.set(`${own} ${start}`, block, block.length);
    return block;
  }
  return {
    size: blob.size,
    close: async () => {},
    async read(target, position) {
      const end = position + target.length;
      if (end > blob.size) throw new GitError("io", `the file ends at byte ${blob.size}`);
      for (let at = position; at < end; ) {
        const start = at - (at % BLOCK_SIZE);
        const block = blocks.get(`${own} ${start}`) ?? (await load(start));
        target.set(block.subarray(at - start, end - start), at - position);
        at = start + BLOCK_SIZE;
      }
    },
  };
}
