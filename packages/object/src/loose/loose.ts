import {
  type ByteInput,
  type ByteStream,
  concatBytes,
  decodeText,
  GitError,
  limitExceeded,
  quote,
} from "@packwire/bytes";
import { isObjectType } from "@packwire/oid";
import { inflate, inflateStream } from "@packwire/zlib";
import { DEFAULT_MAX_OBJECT_SIZE, type ObjectHeader, type RawObject } from "../raw-object.ts";

// A loose object is one zlib stream of `<type> <size>\0<content>`.

const LONGEST_HEADER = 32;

export function decodeLooseObject(bytes: Uint8Array, options: { maxObjectSize?: number } = {}): RawObject {
  const { maxObjectSize = DEFAULT_MAX_OBJECT_SIZE } = options;
  const { data, consumed } = inflate(bytes, { maxSize: maxObjectSize + LONGEST_HEADER });
  if (consumed < bytes.length) throw new GitError("corrupt-object", "there is data after the loose object");
  const header = parseHeader(data);
  if (!header) throw noHeader();
  const content = data.subarray(header.length);
  if (content.length !== header.size) throw wrongSize(header.size, String(content.length));
  if (header.size > maxObjectSize)
    throw limitExceeded(`a ${header.size}-byte object`, "maxObjectSize", maxObjectSize);
  return { type: header.type, content };
}

/** Reads only as much of a loose object as its type and size take. */
export async function readLooseHeader(input: ByteInput): Promise<ObjectHeader> {
  const chunks = inflateStream(input)[Symbol.asyncIterator]();
  try {
    const { type, size } = await takeHeader(chunks);
    return { type, size };
  } finally {
    await chunks.return?.();
  }
}

/** Streams a loose object's content, and checks its length. */
export async function* streamLooseContent(input: ByteInput): ByteStream {
  const chunks = inflateStream(input)[Symbol.asyncIterator]();
  try {
    const { size, rest } = await takeHeader(chunks);
    if (rest.length > size) throw wrongSize(size, "more");
    if (rest.length > 0) yield rest;
    yield* expectSize({ [Symbol.asyncIterator]: () => chunks }, size, rest.length);
  } finally {
    await chunks.return?.();
  }
}

async function takeHeader(chunks: AsyncIterator<Uint8Array>): Promise<ObjectHeader & { rest: Uint8Array }> {
  let start: Uint8Array = new Uint8Array(0);
  for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
    start = concatBytes([start, next.value]);
    const header = parseHeader(start);
    if (header) return { ...header, rest: start.subarray(header.length) };
  }
  throw noHeader();
}

/** Undefined if more bytes are needed. */
function parseHeader(bytes: Uint8Array): (ObjectHeader & { length: number }) | undefined {
  const end = bytes.subarray(0, LONGEST_HEADER).indexOf(0);
  if (end < 0 && bytes.length < LONGEST_HEADER) return undefined;
  if (end < 0) throw noHeader();
  const text = decodeText(bytes, 0, end);
  const [, type = "", digits] = /^(\w+) (0|[1-9]\d*)$/.exec(text) ?? [];
  const size = Number(digits);
  if (!isObjectType(type) || !Number.isSafeInteger(size)) {
    throw new GitError("corrupt-object", `the loose object's header is ${quote(text)}`);
  }
  return { type, size, length: end + 1 };
}

export async function* expectSize(chunks: ByteStream, size: number, alreadySeen: number): ByteStream {
  let seen = alreadySeen;
  for await (const chunk of chunks) {
    seen += chunk.length;
    if (seen > size) throw wrongSize(size, "more");
    yield chunk;
  }
  if (seen < size) throw wrongSize(size, String(seen));
}

function noHeader(): GitError {
  return new GitError("corrupt-object", "the loose object has no header");
}

function wrongSize(declared: number, found: string): GitError {
  return new GitError("corrupt-object", `the loose object declares ${declared} bytes, but has ${found}`);
}
