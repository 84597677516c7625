import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, isId, type ObjectId } from "@packwire/oid";

/** A header of a commit or a tag. The lines of a multi-line value are joined by LF, without their indent. */
export interface Header {
  readonly name: string;
  readonly value: string;
}

/** The shape that commits and tags share: headers, an empty line, and a message. */
interface Document {
  readonly message: string;
  readonly raw?: string;
}

/** How one kind of document maps to and from its headers. */
export interface DocumentCodec<Value> {
  /** May consume `headers`. */
  read(headers: Header[], message: string, hash: HashAlgorithm): Value;
  headersOf(value: Value): Header[];
}

export function decodeDocument<Value extends Document>(
  content: Uint8Array,
  hash: HashAlgorithm,
  codec: DocumentCodec<Value>,
): Value {
  const text = decodeText(content);
  const value = parse(text, hash, codec);
  const headers = codec.headersOf(value);
  return headers.every(isWritable) && format(headers, value.message) === text
    ? value
    : { ...value, raw: text };
}

export function encodeDocument<Value extends Document>(
  value: Value,
  hash: HashAlgorithm,
  codec: DocumentCodec<Value>,
): Uint8Array {
  const headers = codec.headersOf(value);
  const text = format(headers, value.message);
  if (value.raw !== undefined) {
    const original = parse(value.raw, hash, codec);
    if (format(codec.headersOf(original), original.message) === text) return encodeText(value.raw);
  }
  const bad = headers.find((header) => !isWritable(header));
  if (bad) throw new GitError("invalid-argument", `invalid header ${quote(`${bad.name} ${bad.value}`)}`);
  return encodeText(text);
}

function isWritable({ name, value }: Header): boolean {
  return /^[^ \n\0]+$/.test(name) && !value.includes("\0");
}

function parse<Value>(text: string, hash: HashAlgorithm, codec: DocumentCodec<Value>): Value {
  const headers: { name: string; value: string }[] = [];
  let start = 0;
  while (start < text.length && text[start] !== "\n") {
    const feed = text.indexOf("\n", start);
    const line = text.slice(start, feed < 0 ? undefined : feed);
    const space = line.indexOf(" ");
    const previous = headers.at(-1);
    if (space === 0 && previous) previous.value += `\n${line.slice(1)}`;
    else if (space < 0) headers.push({ name: line, value: "" });
    else headers.push({ name: line.slice(0, space), value: line.slice(space + 1) });
    start += line.length + 1;
  }
  return codec.read(headers, text.slice(start + 1), hash);
}

function format(headers: readonly Header[], message: string): string {
  let text = "";
  for (const { name, value } of headers) text += `${name} ${value.replaceAll("\n", "\n ")}\n`;
  return `${text}\n${message}`;
}

/** Removes the first header called `name`, and returns the first line of its value. */
export function takeHeader(headers: Header[], name: string): string | undefined {
  const index = headers.findIndex((header) => header.name === name);
  return index < 0 ? undefined : headers.splice(index, 1)[0]!.value.split("\n", 1)[0];
}

/** Removes the leading header if it is called `name`, and returns the id in it. */
export function takeLeadingId(headers: Header[], name: string, hash: HashAlgorithm): ObjectId | undefined {
  if (headers[0]?.name !== name) return undefined;
  const id = takeHeader(headers, name)!.toLowerCase();
  if (!isId(id, hash))
    throw new GitError("corrupt-object", `the ${name} line holds ${quote(id)}, not a ${hash} id`);
  return id;
}
