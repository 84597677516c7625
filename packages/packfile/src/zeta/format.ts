import { blake3 } from "@noble/hashes/blake3.js";
import {
  decodeText,
  equalBytes,
  GitError,
  quote,
  type RandomAccessFile,
  type RandomAccessSource,
  readRange,
  readUint32,
  streamRange,
  toSource,
  viewOf,
} from "@packwire/bytes";
import { idFromBytes, parseId } from "@packwire/oid";
import type { ZetaIndex, ZetaIndexEntry, ZetaIndexReader } from "@packwire/pack-index/zeta";
import { crc32 } from "@packwire/zlib";
import { corruptPack } from "../corruption.ts";
import { encodePackHeader } from "../format/header-encoders.ts";
import { PACK_HEADER_SIZE } from "../format/pack-header.ts";
import { checkSize, type PackLimits, withDefaults } from "../limits.ts";

const VERSION = 0x5a;
const CHECKSUM_SIZE = 32;

export interface ZetaObject {
  /** 64 hex digits. */
  readonly name: string;
  readonly data: Uint8Array;
  readonly modified?: number;
}

export interface ZetaPackEntry {
  /** Where its length is. Its bytes start four further on. */
  readonly offset: number;
  readonly size: number;
  readonly crc32: number;
}

/** Writes a pack of `count` objects to an empty file, and returns what `encodeZetaIndex` takes. */
export async function writeZetaPack(
  file: RandomAccessFile,
  count: number,
  objects: Iterable<ZetaObject> | AsyncIterable<ZetaObject>,
): Promise<ZetaIndex> {
  const checksum = blake3.create();
  const entries: ZetaIndexEntry[] = [];
  const write = (bytes: Uint8Array): Promise<void> => {
    checksum.update(bytes);
    return file.write(bytes);
  };
  const header = encodePackHeader(count);
  viewOf(header).setUint32(4, VERSION);
  await write(header);
  for await (const { name, data, modified } of objects) {
    if (data.length >= 2 ** 32)
      throw new GitError("invalid-argument", `the object ${quote(name)} is too large for a zeta pack`);
    entries.push({ name: parseId(name, "sha256"), offset: file.size, crc32: crc32(data), modified });
    const length = new Uint8Array(4);
    viewOf(length).setUint32(0, data.length);
    await write(length);
    await write(data);
  }
  if (entries.length !== count)
    throw new GitError(
      "invalid-argument",
      `the pack was to have ${count} objects, but has ${entries.length}`,
    );
  const packChecksum = checksum.digest();
  await file.write(packChecksum);
  return { packChecksum: idFromBytes(packChecksum), entries };
}

async function readHeader(source: RandomAccessSource): Promise<Uint8Array> {
  const header = await readRange(source, 0, Math.min(source.size, PACK_HEADER_SIZE));
  if (
    source.size < PACK_HEADER_SIZE + CHECKSUM_SIZE ||
    decodeText(header, 0, 4) !== "PACK" ||
    readUint32(header, 4) !== VERSION
  ) {
    throw corruptPack("there is no whole zeta pack at offset 0");
  }
  return header;
}

/** Checks, from its two ends, that this is the pack that an index is for. */
export async function checkAgainstIndex(
  source: RandomAccessSource,
  { count, packChecksum }: ZetaIndexReader,
): Promise<void> {
  const header = await readHeader(source);
  const checksum = idFromBytes(await readRange(source, source.size - CHECKSUM_SIZE, CHECKSUM_SIZE));
  if (readUint32(header, 8) !== count || checksum !== packChecksum)
    throw corruptPack(`the pack does not match its index, which is for ${packChecksum}`);
}

async function sizeAt(source: RandomAccessSource, offset: number): Promise<number> {
  const room = source.size - CHECKSUM_SIZE - offset - 4;
  const size =
    offset >= PACK_HEADER_SIZE && room >= 0 ? readUint32(await readRange(source, offset, 4), 0) : Infinity;
  if (size > room) throw corruptPack(`pack entry at offset ${offset}: it runs past the end of the pack`);
  return size;
}

/** The bytes of the entry at an offset from the index. */
export async function readZetaEntry(
  input: Uint8Array | RandomAccessSource,
  offset: number,
  limits: Pick<PackLimits, "maxObjectSize"> = {},
): Promise<Uint8Array> {
  const source = toSource(input);
  const size = await sizeAt(source, offset);
  checkSize(size, withDefaults(limits));
  return readRange(source, offset + 4, size);
}

/** Yields each entry in constant memory, checks the checksum, and returns it. */
export async function* scanZetaPack(
  input: Uint8Array | RandomAccessSource,
): AsyncGenerator<ZetaPackEntry, string, undefined> {
  const source = toSource(input);
  const header = await readHeader(source);
  const checksum = blake3.create().update(header);
  let offset = PACK_HEADER_SIZE;
  for (let left = readUint32(header, 8); left > 0; left--) {
    const size = await sizeAt(source, offset);
    checksum.update(await readRange(source, offset, 4));
    let crc = 0;
    for await (const chunk of streamRange(source, offset + 4, offset + 4 + size)) {
      checksum.update(chunk);
      crc = crc32(chunk, crc);
    }
    yield { offset, size, crc32: crc };
    offset += 4 + size;
  }
  const trailer = await readRange(source, offset, CHECKSUM_SIZE);
  if (!equalBytes(trailer, checksum.digest()))
    throw corruptPack(`the pack does not match its BLAKE3 checksum at offset ${offset}`);
  if (offset + CHECKSUM_SIZE < source.size)
    throw corruptPack(`there is data after the end of the pack, at offset ${offset + CHECKSUM_SIZE}`);
  return idFromBytes(trailer);
}
