import { checkpoint, compareText, decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { isId, type ObjectId } from "@packwire/oid";
import { type LargeFile, type ObjectReader, requireObject } from "@packwire/store";

export interface Pointer extends LargeFile {
  /** The other keys, in order, such as those of extensions. */
  readonly extra?: readonly (readonly [key: string, value: string])[];
}

const VERSION = "https://git-lfs.github.com/spec/v1";
const OLD_VERSIONS = ["https://hawser.github.com/spec/v1", "http://git-media.io/v/2"];

/** Every pointer is shorter. */
export const POINTER_LIMIT = 1024;

/** Undefined if the content is not a pointer. As git-lfs does, it lets blank lines and CRLF pass. */
export function decodePointer(content: Uint8Array): Pointer | undefined {
  if (content.length >= POINTER_LIMIT) return undefined;
  const lines = decodeText(content)
    .trim()
    .split(/(?:\r?\n)+/);
  const pairs = lines.flatMap((line) =>
    /^[a-z0-9.-]+ ./.test(line) ? [line.split(/ (.*)/, 2) as [string, string]] : [],
  );
  const fields = new Map(pairs);
  const [key, version = ""] = pairs[0] ?? [];
  const id = /^sha256:([0-9a-f]{64})$/.exec(fields.get("oid") ?? "")?.[1];
  const size = /^\d{1,15}$/.exec(fields.get("size") ?? "")?.[0];
  if (
    fields.size < lines.length ||
    key !== "version" ||
    ![VERSION, ...OLD_VERSIONS].includes(version) ||
    !id ||
    !size
  )
    return undefined;
  const extra = pairs.filter(([name]) => !/^(?:version|oid|size)$/.test(name));
  return { id, size: Number(size), ...(extra.length > 0 && { extra }) };
}

export function isLargeFile({ id, size }: { id?: unknown; size?: unknown }): boolean {
  return typeof id === "string" && isId(id, "sha256") && Number.isSafeInteger(size) && (size as number) >= 0;
}

/** The one valid encoding. An empty file is its own pointer. */
export function encodePointer({ id, size, extra = [] }: Pointer): Uint8Array {
  const pairs = [["oid", `sha256:${id}`], ["size", String(size)], ...extra].sort(([a], [b]) =>
    compareText(a!, b!),
  );
  const content = encodeText([["version", VERSION], ...pairs].map((pair) => `${pair.join(" ")}\n`).join(""));
  if ((decodePointer(content)?.extra ?? []).length !== extra.length || !isLargeFile({ id, size }))
    throw new GitError("invalid-argument", `there can be no pointer to ${quote(id)} with these fields`);
  return size === 0 ? new Uint8Array(0) : content;
}

/** The files that any of these objects point to, each once. */
export async function findPointers(
  objects: ObjectReader,
  ids: Iterable<ObjectId>,
  options: { signal?: AbortSignal } = {},
): Promise<Pointer[]> {
  const pointers = new Map<string, Pointer>();
  for (const id of ids) {
    const header = await objects.readHeader(id);
    const pointer =
      header?.type === "blob" &&
      header.size < POINTER_LIMIT &&
      decodePointer((await requireObject(objects, id)).content);
    if (pointer && pointer.size > 0) pointers.set(pointer.id, pointer);
    await checkpoint(options.signal);
  }
  return [...pointers.values()];
}
