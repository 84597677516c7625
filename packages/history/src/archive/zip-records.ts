import { concatBytes, encodeText, GitError, quote } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import type { ArchiveEntry } from "./entry.ts";

// The records of PKWARE's APPNOTE. A number that does not fit its field fills it with ones, and is given again in
// eight bytes, in a "zip64" record.

const MAX_16 = 0xffff;
const MAX_32 = 0xffffffff;
const VERSION = { plain: 10, zip64: 45, madeOnUnix: 0x0317 };
const FLAG = { sizesFollow: 1 << 3, utf8: 1 << 11 };

/** A file, as both of its headers describe it. */
export interface ZipFile extends Pick<ArchiveEntry, "path" | "mode" | "size"> {
  /** Of its local header. */
  readonly offset: number;
  readonly deflated: boolean;
  /** Whether `crc` and `storedSize` were unknown at its local header, and so follow the content. */
  readonly streamed: boolean;
  readonly crc: number;
  readonly storedSize: number;
}

type Field = readonly [width: 1 | 2 | 4 | 8, value: number];

function littleEndian(fields: readonly Field[]): Uint8Array {
  const bytes = new Uint8Array(fields.reduce((sum, field) => sum + field[0], 0));
  let at = 0;
  for (const field of fields)
    for (let left = field[0], rest = field[1]; left > 0; left--, rest = Math.floor(rest / 256))
      bytes[at++] = rest % 256;
  return bytes;
}

function zip64Extra(values: readonly number[]): Uint8Array {
  const fields = values.map((value): Field => [8, value]);
  return littleEndian(fields.length === 0 ? [] : [[2, 1], [2, 8 * fields.length], ...fields]);
}

/** Deflating can add to a size, so one that is streamed has to leave room. */
const isHuge = ({ size }: ZipFile): boolean => size >= 2 ** 31;

/** Encodes the records of an archive whose entries all have one time. */
export class ZipRecords {
  readonly #dosTime: number;
  readonly #unixTime: Uint8Array;

  constructor(time: number) {
    // DOS keeps local time, from 1980 to 2107, in steps of two seconds.
    const [first, last] = [new Date(1980, 0, 1), new Date(2107, 11, 31, 23, 59, 59)];
    const date = new Date(Math.min(Math.max(time * 1000, first.getTime()), last.getTime()));
    const day = ((date.getFullYear() - 1980) << 9) | ((date.getMonth() + 1) << 5) | date.getDate();
    const clock = (date.getHours() << 11) | (date.getMinutes() << 5) | (date.getSeconds() >> 1);
    this.#dosTime = day * 2 ** 16 + clock;
    // Info-ZIP's extended timestamp, with only the time of modification.
    this.#unixTime = littleEndian([
      [2, 0x5455],
      [2, 5],
      [1, 1],
      [4, Math.min(time, MAX_32)],
    ]);
  }

  localHeader(file: ZipFile): Uint8Array {
    const name = encodeText(file.path);
    if (name.length > MAX_16)
      throw new GitError("unsupported", `the path ${quote(file.path)} is too long for a zip file`);
    const sizes = file.streamed ? [0, 0] : [file.size, file.storedSize];
    const wide = zip64Extra(isHuge(file) ? sizes : []);
    const fixed = littleEndian([
      [4, 0x04034b50],
      ...this.#description(file, wide),
      [4, isHuge(file) ? MAX_32 : sizes[1]!],
      [4, isHuge(file) ? MAX_32 : sizes[0]!],
      [2, name.length],
      [2, this.#unixTime.length + wide.length],
    ]);
    return concatBytes([fixed, name, this.#unixTime, wide]);
  }

  /** What follows the content of a file that was streamed. */
  descriptor(file: ZipFile): Uint8Array {
    const width = isHuge(file) ? 8 : 4;
    return littleEndian([
      [4, 0x08074b50],
      [4, file.crc],
      [width, file.storedSize],
      [width, file.size],
    ]);
  }

  centralHeader(file: ZipFile, isText: boolean): Uint8Array {
    const { mode, size, storedSize, offset } = file;
    const name = encodeText(file.path);
    const wide = zip64Extra([size, storedSize, offset].filter((value) => value >= MAX_32));
    // Other entries give no permissions, and so get the usual ones of whoever unpacks them.
    const unixMode = mode === FileMode.symlink ? mode | 0o777 : mode === FileMode.executable ? mode : 0;
    const dosDirectory = mode === FileMode.tree ? 0x10 : 0;
    const fixed = littleEndian([
      [4, 0x02014b50],
      [2, unixMode ? VERSION.madeOnUnix : 0],
      ...this.#description(file, wide),
      [4, Math.min(storedSize, MAX_32)],
      [4, Math.min(size, MAX_32)],
      [2, name.length],
      [2, this.#unixTime.length + wide.length],
      // It has no comment, and is on the first disk.
      [4, 0],
      [2, Number(isText)],
      [4, unixMode * 2 ** 16 + dosDirectory],
      [4, Math.min(offset, MAX_32)],
    ]);
    return concatBytes([fixed, name, this.#unixTime, wide]);
  }

  /** What follows the `count` central headers, which start at `offset`. */
  end(count: number, offset: number, size: number, comment: string): Uint8Array {
    const record: Field[] = [
      [4, 0x06064b50],
      [8, 44],
      [2, VERSION.madeOnUnix],
      [2, VERSION.zip64],
      [8, 0],
    ];
    const totals = [count, count, size, offset].map((value): Field => [8, value]);
    const locator: Field[] = [
      [4, 0x07064b50],
      [4, 0],
      [8, offset + size],
      [4, 1],
    ];
    const fits = count < MAX_16 && offset < MAX_32 && size < MAX_32;
    const fixed = littleEndian([
      ...(fits ? [] : [...record, ...totals, ...locator]),
      [4, 0x06054b50],
      [4, 0],
      [2, Math.min(count, MAX_16)],
      [2, Math.min(count, MAX_16)],
      [4, Math.min(size, MAX_32)],
      [4, Math.min(offset, MAX_32)],
      [2, comment.length],
    ]);
    return concatBytes([fixed, encodeText(comment)]);
  }

  #description(file: ZipFile, wide: Uint8Array): Field[] {
    const isUtf8 = /\P{ASCII}/u.test(file.path) && !/\p{Surrogate}/u.test(file.path);
    return [
      [2, wide.length > 0 || isHuge(file) ? VERSION.zip64 : VERSION.plain],
      [2, (file.streamed ? FLAG.sizesFollow : 0) | (isUtf8 ? FLAG.utf8 : 0)],
      [2, file.deflated ? 8 : 0],
      [4, this.#dosTime],
      [4, file.crc],
    ];
  }
}
