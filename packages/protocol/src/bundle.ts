import {
  type ByteInput,
  type ByteStream,
  concatBytes,
  decodeText,
  encodeText,
  GitError,
  quote,
  toByteStream,
} from "@packwire/bytes";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { parseHashAlgorithm } from "@packwire/oid";
import { oneLine, splitWord, unexpected, wireId } from "./lines.ts";

/** What comes before the pack in a bundle: a fetch's answer, kept in a file. */
export interface BundleHeader {
  /** Version 2 has no room for SHA-256 or a filter. */
  readonly version: 2 | 3;
  readonly hash: HashAlgorithm;
  readonly filter?: string;
  /** The commits that whoever reads the bundle must already have. */
  readonly prerequisites: readonly { readonly id: ObjectId; readonly comment: string }[];
  readonly refs: readonly { readonly name: string; readonly id: ObjectId }[];
}

const WHERE = "the bundle's header";
const LONGEST_LINE = 2 ** 20;

export function encodeBundleHeader({ version, hash, filter, prerequisites, refs }: BundleHeader): Uint8Array {
  if (version === 2 && (hash !== "sha1" || filter !== undefined)) {
    throw new GitError(
      "invalid-argument",
      `a version 2 bundle cannot have ${filter === undefined ? hash : "a filter"}`,
    );
  }
  const lines = [
    `# v${version} git bundle`,
    ...(version === 3 ? [`@object-format=${hash}`] : []),
    ...(filter === undefined ? [] : [`@filter=${filter}`]),
    ...prerequisites.map(({ id, comment }) => `-${id} ${comment}`),
    ...refs.map(({ id, name }) => `${id} ${name}`),
  ];
  return encodeText(`${lines.map(oneLine).join("\n")}\n\n`);
}

function parseHeader(version: 2 | 3, lines: readonly string[]): BundleHeader {
  let hash: HashAlgorithm = "sha1";
  let filter: string | undefined;
  const prerequisites: { id: ObjectId; comment: string }[] = [];
  const refs: { id: ObjectId; name: string }[] = [];
  for (const line of lines) {
    const [, capability, value = ""] = (version === 3 && /^@([^=]*)(?:=(.*))?$/s.exec(line)) || [];
    const [id, rest] = splitWord(line);
    if (capability === "object-format" && prerequisites.length + refs.length === 0)
      hash = parseHashAlgorithm(value);
    else if (capability === "filter") filter = value;
    else if (capability !== undefined)
      throw new GitError("unsupported", `the bundle needs the capability ${quote(capability)}`);
    else if (id.startsWith("-")) prerequisites.push({ id: wireId(id.slice(1), hash), comment: rest });
    else if (rest === "") throw unexpected(line, WHERE);
    else refs.push({ id: wireId(id, hash), name: rest });
  }
  return { version, hash, ...(filter !== undefined && { filter }), prerequisites, refs };
}

/** Reads a bundle's header. The pack is the rest of the input; `close` drops what was not read of it. */
export async function readBundle(
  input: ByteInput,
): Promise<{ header: BundleHeader; pack: ByteStream; close(): Promise<void> }> {
  const chunks = toByteStream(input);
  const close = async (): Promise<void> => void (await chunks.return());
  let pending: Uint8Array = new Uint8Array(0);
  async function readLine(): Promise<string | undefined> {
    let end = pending.indexOf(0x0a);
    for (; end < 0; end = pending.indexOf(0x0a)) {
      const next = await chunks.next();
      if (next.done || pending.length > LONGEST_LINE) return undefined;
      pending = concatBytes([pending, next.value]);
    }
    const line = decodeText(pending, 0, end);
    pending = pending.subarray(end + 1);
    return line;
  }
  async function* pack(): ByteStream {
    if (pending.length > 0) yield pending;
    yield* chunks;
  }

  try {
    const version = Number(/^# v([23]) git bundle$/.exec((await readLine()) ?? "")?.[1]);
    if (version !== 2 && version !== 3)
      throw new GitError("protocol", "this does not look like a v2 or v3 bundle");
    const lines: string[] = [];
    for (let line = await readLine(); line !== ""; line = await readLine()) {
      if (line === undefined) throw new GitError("protocol", `${WHERE} is cut short`);
      lines.push(line);
    }
    return { header: parseHeader(version, lines), pack: pack(), close };
  } catch (error) {
    await close();
    throw error;
  }
}
