import { equalBytes, GitError } from "@packwire/bytes";
import { digest, type HashAlgorithm, hashAlgorithms, idFromBytes, idLength } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import { decodeZetaIndex } from "@packwire/pack-index/zeta";
import { damage, hex32, type Parts } from "./part.ts";

const TABLES_START = 1032;

/** The index with whichever hash its checksum fits, or failing that its size. */
async function openWithBestHash(file: Uint8Array, given: HashAlgorithm | undefined): Promise<PackIndex> {
  const sealed = hashAlgorithms.find((hash) =>
    equalBytes(digest(file.subarray(0, -idLength(hash)), hash), file.subarray(-idLength(hash))),
  );
  const hash = given ?? sealed;
  return hash
    ? PackIndex.open(file, { hash })
    : PackIndex.open(file, { hash: "sha1" }).catch((error) =>
        PackIndex.open(file, { hash: "sha256" }).catch(() => Promise.reject(error)),
      );
}

export async function* inspectIndex(file: Uint8Array, given: HashAlgorithm | undefined): Parts {
  let position = 0;
  try {
    if (file[0] === 0xff && file[7] === 0x5a) {
      yield { offset: 0, kind: "zeta-index", hash: "blake3" };
      const { entries, packChecksum } = decodeZetaIndex(file);
      for (const [row, { name, offset, crc32, modified }] of entries.entries()) {
        yield {
          offset: TABLES_START + row * 32,
          kind: "entry",
          id: name,
          packOffset: offset,
          crc32: hex32(crc32),
          modified,
        };
      }
      return yield {
        offset: file.length - 64,
        kind: "checksum",
        pack: packChecksum,
        checksum: idFromBytes(file.subarray(-32)),
      };
    }
    const index = await openWithBestHash(file, given);
    const { version, count, hash } = index;
    const length = idLength(hash);
    yield { offset: 0, kind: "index", version, count, hash };
    position = version === 2 ? TABLES_START : 1024;
    let previous = "";
    for (let firstByte = 0; firstByte < 256; firstByte++) {
      for await (const { id, offset, crc32 } of index.entries({ firstByte })) {
        if (id < previous || Number.parseInt(id.slice(0, 2), 16) !== firstByte)
          throw new GitError("corrupt-pack-index", `${id} is out of order`);
        yield {
          offset: position,
          kind: "entry",
          id,
          packOffset: offset,
          crc32: crc32 === undefined ? undefined : hex32(crc32),
        };
        position += length + (version === 1 ? 4 : 0);
        previous = id;
      }
    }
    position = file.length - length;
    await index.verify();
    yield {
      offset: position - length,
      kind: "checksum",
      pack: index.packChecksum,
      checksum: idFromBytes(file.subarray(position)),
    };
  } catch (error) {
    yield damage(error, position || file.length);
  }
}
