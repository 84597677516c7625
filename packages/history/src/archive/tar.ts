import { type ByteStream, collectBytes, concatBytes, encodeText } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import { Chunks } from "./chunks.ts";
import type { ArchiveEntry, ArchiveLabel } from "./entry.ts";

// POSIX's pax format: a ustar header before each entry, and before that a header of records for what does not fit in one.

const BLOCK = 512;
/** An archive is a whole number of these. */
const RECORD = 20 * BLOCK;
const LONGEST_NAME = 100;
const LONGEST_DIRECTORY = 155;
/** Eleven octal digits, for a size or a time. */
const LARGEST_NUMBER = 8 ** 11 - 1;
const SLASH = 0x2f;

const TYPES = { file: "0", link: "2", directory: "5", records: "x", globalRecords: "g" } as const;

interface Header {
  readonly type: keyof typeof TYPES;
  readonly name: Uint8Array;
  readonly directory?: Uint8Array;
  readonly target?: Uint8Array;
  readonly permissions: number;
  readonly size: number;
}

function putText(block: Uint8Array, offset: number, ascii: string): void {
  for (let i = 0; i < ascii.length; i++) block[offset + i] = ascii.charCodeAt(i);
}

function putOctal(block: Uint8Array, offset: number, digits: number, value: number): void {
  for (let i = digits - 1, rest = value; i >= 0; i--, rest = Math.floor(rest / 8))
    block[offset + i] = 0x30 + (rest % 8);
}

/** The fields that are the same in every header: the owner is root, and there is no device. */
function commonFields(time: number): Uint8Array {
  const block = new Uint8Array(BLOCK);
  for (const offset of [108, 116, 329, 337]) putOctal(block, offset, 7, 0);
  putOctal(block, 136, 11, time);
  // The checksum counts its own field as spaces.
  putText(block, 148, " ".repeat(8));
  putText(block, 257, "ustar\x0000root");
  putText(block, 297, "root");
  return block;
}

/** `<length> <key>=<value>\n`, where the length counts its own digits. */
function paxRecord(key: string, value: Uint8Array | string): Uint8Array {
  const bytes = typeof value === "string" ? encodeText(value) : value;
  const rest = key.length + bytes.length + 3;
  const length = rest + String(rest + String(rest).length).length;
  return concatBytes([encodeText(`${length} ${key}=`), bytes, encodeText("\n")]);
}

/** A path in the one or two fields that ustar has for it, if it fits. */
function splitPath(path: Uint8Array): Pick<Header, "name" | "directory"> | undefined {
  if (path.length <= LONGEST_NAME) return { name: path };
  const slash = path.lastIndexOf(SLASH, Math.min(path.length - 2, LONGEST_DIRECTORY - 1));
  const name = path.subarray(slash + 1);
  return slash > 0 && name.length <= LONGEST_NAME ? { name, directory: path.subarray(0, slash) } : undefined;
}

class TarWriter extends Chunks {
  readonly #common: Uint8Array;
  readonly #umask: number;

  constructor({ commit, time }: ArchiveLabel, umask: number) {
    super();
    this.#common = commonFields(Math.min(time, LARGEST_NUMBER));
    this.#umask = umask;
    const records = commit ? [paxRecord("comment", commit)] : [];
    if (time > LARGEST_NUMBER) records.push(paxRecord("mtime", String(time)));
    this.#addRecords("globalRecords", "pax_global_header", records);
  }

  /** All that comes before a file's content. A link's `target` is part of that. */
  begin({ path, mode, id, size }: ArchiveEntry, target?: Uint8Array): void {
    const records: Uint8Array[] = [];
    const spill = (key: string, value: Uint8Array | string, standIn: string): Uint8Array => {
      records.push(paxRecord(key, value));
      return encodeText(standIn);
    };
    const whole = encodeText(path);
    const { name, directory } = splitPath(whole) ?? { name: spill("path", whole, `${id}.data`) };
    const isLong = target && target.length > LONGEST_NAME;
    const linked = isLong ? spill("linkpath", target, `see ${id}.paxheader`) : target;
    if (size > LARGEST_NUMBER) records.push(paxRecord("size", String(size)));
    this.#addRecords("records", `${id}.paxheader`, records);
    this.#addHeader({
      type: target ? "link" : mode === FileMode.tree ? "directory" : "file",
      name,
      directory,
      target: linked,
      permissions: target ? 0o777 : (mode === FileMode.file ? 0o666 : 0o777) & ~this.#umask,
      size: target || size > LARGEST_NUMBER ? 0 : size,
    });
  }

  padTo(multiple: number): void {
    this.reserve((multiple - (this.position % multiple)) % multiple);
  }

  #addRecords(type: Header["type"], name: string, records: readonly Uint8Array[]): void {
    if (records.length === 0) return;
    const content = concatBytes(records);
    this.#addHeader({ type, name: encodeText(name), permissions: 0o666, size: content.length });
    this.add(content);
    this.padTo(BLOCK);
  }

  #addHeader({ type, name, directory, target, permissions, size }: Header): void {
    const block = this.reserve(BLOCK);
    block.set(this.#common);
    block.set(name);
    putOctal(block, 100, 7, permissions);
    putOctal(block, 124, 11, size);
    putText(block, 156, TYPES[type]);
    if (target) block.set(target, 157);
    if (directory) block.set(directory, 345);
    let sum = 0;
    for (let i = 0; i < BLOCK; i++) sum += block[i]!;
    putOctal(block, 148, 7, sum);
    block[155] = 0;
  }
}

/** `umask` has the permissions that no file or directory gets. */
export async function* encodeTar(
  entries: AsyncIterable<ArchiveEntry>,
  label: ArchiveLabel,
  umask: number,
): ByteStream {
  const tar = new TarWriter(label, umask);
  for await (const entry of entries) {
    const { mode, bytes } = entry;
    if (mode === FileMode.symlink) tar.begin(entry, await collectBytes(bytes));
    else {
      tar.begin(entry);
      if (bytes instanceof Uint8Array) tar.add(bytes);
      else {
        for await (const piece of bytes) {
          tar.add(piece);
          yield* tar.takeReady();
        }
      }
      tar.padTo(BLOCK);
    }
    if (tar.isReady) yield* tar.takeReady();
  }
  // Two empty blocks mark the end.
  tar.reserve(2 * BLOCK);
  tar.padTo(RECORD);
  yield* tar.takeAll();
}
