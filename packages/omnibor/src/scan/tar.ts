import {
  type ByteStream,
  concatBytes,
  decodeText,
  encodeText,
  GitError,
  limitExceeded,
  quote,
  toByteStream,
} from "@packwire/bytes";
import { type Extract, extract, type Header } from "tar-stream";
import { type ArchiveEntry, type ArchiveLimits, asDamage, damaged } from "./entry.ts";

const BLOCK = 512;
const LONGEST_GAP = 16 * 2 ** 20;

/** What tar-stream gives, and does not declare. */
type FullHeader = Header & { byteOffset: number; pax: Record<string, string> | null };

/**
 * Keeps the bytes from the end of one entry's content to the start of the next one's. They show what tar-stream does
 * not: the mark that ends an archive, and the exact bytes of a pax name, which it takes for UTF-8.
 */
class Gap {
  #chunks: Uint8Array[] = [];
  #start = 0;
  /** How many bytes have come. */
  position = 0;

  add(chunk: Uint8Array): void {
    if (this.position - this.#start > LONGEST_GAP) throw damaged("it has over 16 MiB that are in no entry");
    this.position += chunk.length;
    this.#chunks.push(chunk);
    this.moveTo(this.#start);
  }

  moveTo(start: number): void {
    this.#start = start;
    let kept = 0;
    const first = this.#chunks.findLastIndex((chunk) => {
      kept += chunk.length;
      return kept >= this.position - start;
    });
    this.#chunks.splice(0, Math.max(first, 0));
  }

  bytesUpTo(end: number): Uint8Array {
    let offset = this.#chunks.reduce((start, chunk) => start - chunk.length, this.position);
    return concatBytes(
      this.#chunks.map((chunk) => {
        const part = chunk.subarray(Math.max(this.#start - offset, 0), Math.max(end - offset, 0));
        offset += chunk.length;
        return part;
      }),
    );
  }
}

const isEndMark = (bytes: Uint8Array): boolean =>
  bytes.length >= BLOCK && bytes.subarray(0, BLOCK).every((byte) => byte === 0);

/** A name from a pax record if there is one, or else from a field that was read as Latin-1. */
function nameOf(header: FullHeader, key: "path" | "linkpath", headerBytes: Uint8Array): string {
  const fromPax = header.pax?.[key];
  if (!fromPax) {
    const field = (key === "path" ? header.name : header.linkname) ?? "";
    return decodeText(Uint8Array.from(field, (character) => character.charCodeAt(0)));
  }
  if (!fromPax.includes("\ufffd")) return fromPax;
  const text = decodeText(headerBytes);
  const record = new RegExp(`[\\0\\n](\\d+) ${key}=`).exec(text);
  if (record) {
    const rest = encodeText(text.slice(record.index + 1));
    const exact = rest.subarray(record[0].length - 1, Number(record[1]) - 1);
    if (new TextDecoder().decode(exact) === fromPax) return decodeText(exact);
  }
  throw damaged(`the name ${quote(fromPax)} cannot be read`);
}

function entryOf(header: FullHeader, headerBytes: Uint8Array, content: ByteStream): ArchiveEntry {
  const { type, size, mode, pax } = header;
  const name = nameOf(header, "path", headerBytes);
  const flag = String.fromCharCode(headerBytes[headerBytes.length - BLOCK + 156]!);
  if (flag === "S" || Object.keys(pax ?? {}).some((key) => key.startsWith("GNU.sparse.")))
    throw new GitError(
      "unsupported",
      `${quote(pax?.["GNU.sparse.name"] ?? name)} is stored as a sparse file`,
    );
  switch (type) {
    case "file":
    case "contiguous-file":
      return { name, kind: mode & 0o100 ? "executable" : "file", size, content };
    case "symlink": {
      const target = encodeText(nameOf(header, "linkpath", headerBytes));
      return { name, kind: "symlink", size: target.length, content: toByteStream(target) };
    }
    case "link":
      return { name, kind: "hard-link", target: nameOf(header, "linkpath", headerBytes) };
    case "directory":
      return { name, kind: "directory" };
    case "block-device":
    case "character-device":
    case "fifo":
      return { name, kind: "special" };
    default:
      throw new GitError("unsupported", `${quote(name)} is a tar entry of type ${quote(flag)}`);
  }
}

function drained(parser: Extract): Promise<void> {
  return new Promise((resolve) => {
    const resume = (): void => {
      parser.off("drain", resume).off("close", resume);
      resolve();
    };
    parser.on("drain", resume).on("close", resume);
  });
}

/** Reads the v7, ustar, GNU and pax formats. */
export async function* readTar(
  input: ByteStream,
  { maxUnpackedSize }: Required<ArchiveLimits>,
): AsyncIterable<ArchiveEntry> {
  const parser = extract({ filenameEncoding: "latin1", allowUnknownFormat: true } as object);
  const gap = new Gap();
  function checkSize(size: number): void {
    if (size > maxUnpackedSize)
      throw limitExceeded("the unpacked archive", "maxUnpackedSize", maxUnpackedSize);
  }
  async function feed(): Promise<void> {
    for await (const chunk of input) {
      if (parser.destroying) return;
      gap.add(chunk);
      checkSize(gap.position);
      if (!parser.write(chunk)) await drained(parser);
    }
    parser.end(undefined);
  }
  async function* contentOf(body: AsyncIterable<unknown>): ByteStream {
    try {
      yield* body as ByteStream;
    } catch (error) {
      throw asDamage(error);
    }
  }

  feed().catch((error) => parser.destroy(error));
  try {
    for await (const body of parser) {
      const header = body.header as FullHeader;
      // A directory has no content, whatever size it states. tar-stream would wait for that much for ever.
      if (header.type === "directory") header.size = 0;
      const { size } = header;
      const headerBytes = gap.bytesUpTo(header.byteOffset);
      if (isEndMark(headerBytes)) throw damaged("it has entries after its end");
      checkSize(header.byteOffset + size);
      gap.moveTo(header.byteOffset + Math.ceil(size / BLOCK) * BLOCK);
      const content = contentOf(body);
      yield entryOf(header, headerBytes, content);
      for await (const _ of content);
    }
  } catch (error) {
    throw asDamage(error);
  }
  if (!isEndMark(gap.bytesUpTo(gap.position))) throw damaged("it is cut short");
}
