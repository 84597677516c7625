// For each commit, a Bloom filter of the paths that differ from its first parent's, and of the directories above them.

import { concatBytes, encodeText, readUint32 } from "@packwire/bytes";
import { encodeWords } from "../chunk-file.ts";

/** Version 1 hashes the bytes from 0x80 up as negative numbers, where C's `char` is signed. Only it is known to git before 2.46. */
export type ChangedPathsVersion = 1 | 2;

const SEEDS = [0x293a_e76f, 0x7e64_6e2c] as const;
const HASH_COUNT = 7;
const BITS_PER_PATH = 10;
const HEADER_SIZE = 12;
/** With more paths than this, a filter says yes to all. */
const MOST_CHANGED_PATHS = 512;

const rotate = (word: number, by: number): number => (word << by) | (word >>> (32 - by));
const scramble = (word: number): number => Math.imul(rotate(Math.imul(word, 0xcc9e_2d51), 15), 0x1b87_3593);

/** The 32-bit MurmurHash3. */
function murmur(bytes: Uint8Array | Int8Array, seed: number): number {
  const whole = bytes.length & ~3;
  let hash = seed;
  for (let at = 0; at < whole; at += 4) {
    const word = bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
    hash = (Math.imul(rotate(hash ^ scramble(word), 13), 5) + 0xe654_6b64) | 0;
  }
  let tail = 0;
  for (let at = whole; at < bytes.length; at++) tail ^= bytes[at]! << ((at - whole) * 8);
  hash ^= scramble(tail) ^ bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85eb_ca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2_ae35);
  return hash ^ (hash >>> 16);
}

function hashesOf(path: string, version: number, count: number): number[] {
  const bytes = encodeText(path);
  const [first, step] = SEEDS.map((seed) => murmur(version === 1 ? Int8Array.from(bytes) : bytes, seed));
  return Array.from({ length: count }, (_, index) => (first! + Math.imul(index, step!)) >>> 0);
}

function withDirectories(paths: Iterable<string>): Set<string> {
  const all = new Set<string>();
  for (const path of paths)
    for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1)) all.add(path.slice(0, end));
  return all;
}

/** One commit's filter, from the files that it changes. */
export function encodeChangedPaths(files: Iterable<string>, version: ChangedPathsVersion): Uint8Array {
  const paths = withDirectories(files);
  if (paths.size > MOST_CHANGED_PATHS) return Uint8Array.of(0xff);
  const filter = new Uint8Array(Math.max(Math.ceil((paths.size * BITS_PER_PATH) / 8), 1));
  for (const path of paths) {
    for (const hash of hashesOf(path, version, HASH_COUNT)) {
      const bit = hash % (filter.length * 8);
      filter[bit >>> 3]! |= 1 << (bit & 7);
    }
  }
  return filter;
}

/** An empty filter is one that has not been worked out. */
export function encodeFilterChunks(
  filters: readonly Uint8Array[],
  version: ChangedPathsVersion,
): { BIDX: Uint8Array; BDAT: Uint8Array } {
  const ends: number[] = [];
  for (const { length } of filters) ends.push((ends.at(-1) ?? 0) + length);
  return {
    BIDX: encodeWords(ends),
    BDAT: concatBytes([encodeWords([version, HASH_COUNT, BITS_PER_PATH])].concat(filters)),
  };
}

/** The filters of one commit-graph file, by row. */
export class FilterTable {
  readonly version: ChangedPathsVersion;
  readonly #hashCount: number;
  readonly #ends: Uint8Array;
  readonly #data: Uint8Array;

  private constructor(ends: Uint8Array, data: Uint8Array) {
    this.version = readUint32(data, 0) as ChangedPathsVersion;
    this.#hashCount = readUint32(data, 4);
    this.#ends = ends;
    this.#data = data.subarray(HEADER_SIZE);
  }

  /** Undefined unless the chunks are whole, and of a known version. */
  static open(ends: Uint8Array, data: Uint8Array, count: number): FilterTable | undefined {
    if (ends.length !== count * 4 || data.length < HEADER_SIZE) return undefined;
    const table = new FilterTable(ends, data);
    return [1, 2].includes(table.version) && table.#hashCount <= 64 ? table : undefined;
  }

  /** A filter that can be copied into a file of this version. */
  copy(row: number, version: ChangedPathsVersion): Uint8Array | undefined {
    const filter = this.#data.subarray(this.#start(row), this.#start(row + 1));
    const isSound = filter.length > 0 && this.#start(row + 1) <= this.#data.length;
    return isSound && version === this.version && this.#hashCount === HASH_COUNT ? filter : undefined;
  }

  /** Makes a test of whether a row's commit may change a path. */
  testFor(path: string): (row: number) => boolean {
    // Which way version 1 hashed other bytes depends on the machine that wrote it.
    const known = [...withDirectories([path])].filter(
      (each) => this.version === 2 || /^[\0-\x7f]*$/.test(each),
    );
    const hashes = known.flatMap((each) => hashesOf(each, this.version, this.#hashCount));
    return (row) => {
      const start = this.#start(row);
      const end = this.#start(row + 1);
      if (end <= start || end > this.#data.length) return true;
      for (const hash of hashes) {
        const bit = hash % ((end - start) * 8);
        if (!(this.#data[start + (bit >>> 3)]! & (1 << (bit & 7)))) return false;
      }
      return true;
    };
  }

  #start(row: number): number {
    return row === 0 ? 0 : readUint32(this.#ends, (row - 1) * 4);
  }
}
