import { compareText, decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, idLength, isId, type ObjectId } from "@packwire/oid";

export interface PackedRef {
  readonly name: string;
  readonly id: ObjectId;
  /** For an annotated tag: the first object that it leads to which is not a tag. */
  readonly peeled?: ObjectId;
}

const HEADER = "# pack-refs with:";
const LF = 0x0a;
const CARET = 0x5e;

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
    const position = this.#lowerBound(name);
    const ref = position < this.#lines.length ? this.#recordAt(position).ref : undefined;
    return ref?.name === name ? ref : undefined;
  }

  /** The refs whose names start with `prefix`, in order. */
  list(prefix = ""): PackedRef[] {
    const refs: PackedRef[] = [];
    for (let position = prefix ? this.#lowerBound(prefix) : 0; position < this.#lines.length; ) {
      const { ref, end } = this.#recordAt(position);
      if (!ref.name.startsWith(prefix)) break;
      refs.push(ref);
      position = end;
    }
    return refs;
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
      const { ref, end } = this.#recordAt(start);
      if (compareText(ref.name, name) < 0) low = end;
      else high = start;
    }
    return low;
  }

  #recordAt(start: number): { ref: PackedRef; end: number } {
    const lines = this.#lines;
    const digits = idLength(this.#hash) * 2;
    const end = lines.indexOf(LF, start) + 1;
    const line = decodeText(lines, start, end - 1);
    const id = line.slice(0, digits).toLowerCase();
    const name = line.slice(digits + 1);
    if (!isId(id, this.#hash) || line[digits] !== " " || !name)
      throw corrupt(`unexpected line ${quote(line)}`);
    if (lines[end] !== CARET) return { ref: { name, id }, end };
    const peeledEnd = lines.indexOf(LF, end) + 1;
    const peeled = decodeText(lines, end + 1, peeledEnd - 1).toLowerCase();
    if (!isId(peeled, this.#hash)) throw corrupt(`the peeled line after ${quote(name)} is malformed`);
    return { ref: { name, id, peeled }, end: peeledEnd };
  }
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
