import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf, splitWord, unexpected, wireId } from "../lines.ts";

export interface ObjectInfoArguments {
  /** Whether to give each object's size. */
  readonly size: boolean;
  readonly ids: readonly ObjectId[];
}

export interface ObjectInfo {
  readonly id: ObjectId;
  /** Undefined if the server does not have the object. */
  readonly size: number | undefined;
}

export interface ObjectInfoResponse {
  readonly size: boolean;
  readonly objects: readonly ObjectInfo[];
}

export function encodeObjectInfoArguments({ size, ids }: ObjectInfoArguments): string[] {
  return [...(size ? ["size"] : []), ...keyed("oid", ids)];
}

export function decodeObjectInfoArguments(
  lines: readonly string[],
  hash: HashAlgorithm,
): ObjectInfoArguments {
  const ids = lines
    .filter((line) => line !== "size")
    .map((line) => {
      const [keyword, id] = splitWord(line);
      if (keyword !== "oid") throw unexpected(line, "the object-info command");
      return wireId(id, hash);
    });
  return { size: lines.includes("size"), ids };
}

export function encodeObjectInfoResponse({ size, objects }: ObjectInfoResponse): Packet[] {
  const lines = objects.map((object) => (size ? `${object.id} ${object.size ?? ""}` : object.id));
  return [...linePackets(size && lines.length > 0 ? ["size", ...lines] : lines), FLUSH];
}

export function decodeObjectInfoResponse(
  packets: readonly Packet[],
  hash: HashAlgorithm,
): ObjectInfoResponse {
  const lines = linesOf(packets, "the object list");
  const size = lines[0] === "size";
  const objects = lines.slice(Number(size)).map((line) => {
    const [id, digits] = splitWord(line);
    if (!/^\d{0,15}$/.test(digits)) throw unexpected(line, "the object list");
    return { id: wireId(id, hash), size: digits ? Number(digits) : undefined };
  });
  return { size, objects };
}
