import { compareText, concatBytes, decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, idLength, type ObjectId } from "@packwire/oid";
import { type NameRange, prefixRange } from "./name-range.ts";

export interface PackedRef {
  readonly name: string;
  readonly id: ObjectId;
  /** For an annotated tag: the first object that it leads to which is not a tag. */
  readonly peeled?: ObjectId;
}

const HEADER = "# pack-refs with:";
const LF = 0x0a;
const CARET = 0x5e;
const BATCH_BYTES = 48 * 1024;

const RECORD: Readonly<Record<HashAlgorithm, RegExp>> = {
  sha1: /[0-9a-f]{40} [^\n]+\n(?:\^[0-9a-f]{40}\n|(?!\^))/y,
  sha256: /[0-9a-f]{64} [^\n]+\n(?:\^[0-9a-f]{64}\n|(?!\^))/y,
};

/**
 * A `packed-refs` file: lines of `<id> <name>`, each perhaps followed by `^<peeled id>`. A file that says it is
 * sorted is searched in place, and only the lines that are needed get decoded.
 */
export class PackedRefs {
  /** Whether a ref without `peeled` is known not to be an annotated tag. */
  readonly fullyPeeled: boolean;
  readonly #hash: HashAlgorithm;
  #lines: Uint8Array;

  constructor(content: Uint8Array, hash: HashAlgorithm) {
    if (content.length > 0 && content.at(-1) !== LF) throw corrupt("its last line is unterminated");
    const headerLength = content[0] === 0x23 ? content.indexOf(LF) + 1 : 0;
    const header = decodeText(content, 0, headerLength);
    if (header && !header.startsWith(HEADER)) throw corrupt(`unexpected line ${quote(header.trimEnd())}`);
    const traits = header.slice(HEADER.length).split(/\s/);
    this.#hash = hash;
    this.#lines = content.subarray(headerLength);
    this.fullyPeeled = traits.includes("fully-peeled") || this.#lines.length === 0;
    if (!traits.includes("sorted")) this.#lines = encodeText(formatSorted(this.list()));
  }

  get(name: string): PackedRef | undefined {
    const start = this.#lowerBound(name);
    const [ref] = this.#decode(start, this.#endOfRecord(start));
    return ref?.name === name ? ref : undefined;
  }

  /** The refs whose names start with `prefix`, in order. */
  list(prefix = ""): PackedRef[] {
    const batches = prefix ? this.scan([prefixRange(prefix)]) : this.#between(0, this.#lines.length);
    return [...batches].flat();
  }

  /** The refs in some ranges, decoded a batch at a time. */
  *scan(ranges: readonly NameRange[]): Iterable<PackedRef[]> {
    for (const { from, to } of ranges) yield* this.#between(this.#lowerBound(from), this.#lowerBound(to));
  }

  /** The file with some refs set, or with null removed. The other lines are copied as they are. */
  encodeWith(changes: ReadonlyMap<string, PackedRef | null>): Uint8Array {
    const parts = [encodePackedRefs([], this)];
    let copied = 0;
    for (const [name, ref] of [...changes].sort(([a], [b]) => compareText(a, b))) {
      const start = this.#lowerBound(name);
      const end = this.#endOfRecord(start);
      parts.push(this.#lines.subarray(copied, start), encodeText(formatSorted(ref ? [ref] : [])));
      copied = this.#decode(start, end)[0]?.name === name ? end : start;
    }
    return concatBytes([...parts, this.#lines.subarray(copied)]);
  }

  *#between(first: number, last: number): Iterable<PackedRef[]> {
    for (let start = first, end = 0; start < last; start = end) {
      end = this.#endOfRecord(Math.min(start + BATCH_BYTES, last - 1));
      yield this.#decode(start, end);
    }
  }

  /** Where the first record that does not sort before `name` starts. */
  #lowerBound(name: string): number {
    const lines = this.#lines;
    const lineStart = (position: number): number =>
      position === 0 ? 0 : lines.lastIndexOf(LF, position - 1) + 1;
    let low = 0;
    let high = lines.length;
    while (low < high) {
      let start = lineStart(Math.floor((low + high) / 2));
      if (lines[start] === CARET && start > low) start = lineStart(start - 1);
      const end = this.#endOfRecord(start);
      if (compareText(this.#decode(start, end)[0]!.name, name) < 0) low = end;
      else high = start;
    }
    return low;
  }

  #endOfRecord(position: number): number {
    const lines = this.#lines;
    const end = lines.indexOf(LF, position) + 1 || lines.length;
    return lines[end] === CARET ? lines.indexOf(LF, end) + 1 : end;
  }

  #decode(start: number, end: number): PackedRef[] {
    return decodeRecords(decodeText(this.#lines, start, end), this.#hash);
  }
}

function decodeRecords(text: string, hash: HashAlgorithm): PackedRef[] {
  const record = RECORD[hash];
  const digits = idLength(hash) * 2;
  const refs: PackedRef[] = [];
  for (let start = 0; start < text.length; start = record.lastIndex) {
    record.lastIndex = start;
    if (!record.test(text)) {
      // Git reads ids in either case, though it writes none in upper.
      const lowered = text.replace(/(?<=^|\n)\^?\w+/g, (id) => id.toLowerCase());
      if (lowered !== text) return decodeRecords(lowered, hash);
      const [line = ""] = text.slice(start).split("\n", 1);
      if (!record.test(`${line}\n`)) throw corrupt(`unexpected line ${quote(line)}`);
      throw corrupt(`the peeled line after ${quote(line.slice(digits + 1))} is malformed`);
    }
    const lineEnd = text.indexOf("\n", start + digits);
    const id = text.slice(start, start + digits) as ObjectId;
    const name = text.slice(start + digits + 1, lineEnd);
    if (lineEnd + 1 === record.lastIndex) refs.push({ name, id });
    else refs.push({ name, id, peeled: text.slice(lineEnd + 2, lineEnd + 2 + digits) as ObjectId });
  }
  return refs;
}

/** Sorts the refs and writes them as git does. Unless `fullyPeeled` is false, every annotated tag needs `peeled`. */
export function encodePackedRefs(
  refs: Iterable<PackedRef>,
  options: { fullyPeeled?: boolean } = {},
): Uint8Array {
  const traits = options.fullyPeeled === false ? "sorted" : "peeled fully-peeled sorted";
  return encodeText(`${HEADER} ${traits} \n${formatSorted([...refs])}`);
}

function formatSorted(refs: PackedRef[]): string {
  const lines = refs
    .sort((a, b) => compareText(a.name, b.name))
    .map(({ name, id, peeled }) => {
      if (!/^[^\n]+$/.test(name))
        throw new GitError("invalid-ref-name", `${quote(name)} is not a valid ref name`);
      return peeled ? `${id} ${name}\n^${peeled}\n` : `${id} ${name}\n`;
    });
  return lines.join("");
}

function corrupt(problem: string): GitError {
  return new GitError("corrupt-ref", `packed-refs is corrupt: ${problem}`);
}
