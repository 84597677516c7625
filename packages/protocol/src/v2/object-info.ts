import { type HashAlgorithm, isObjectType, type ObjectId, type ObjectType } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf, splitWord, unexpected, wireId } from "../lines.ts";

export interface ObjectInfoArguments {
  /** Whether to give each object's size, and its type. */
  readonly size: boolean;
  readonly type?: boolean;
  readonly ids: readonly ObjectId[];
}

export interface ObjectInfo {
  readonly id: ObjectId;
  /** Undefined if the server does not have the object. */
  readonly size: number | undefined;
  readonly type?: ObjectType;
}

export interface ObjectInfoResponse {
  readonly size: boolean;
  readonly type?: boolean;
  readonly objects: readonly ObjectInfo[];
}

const ATTRIBUTES = ["size", "type"] as const;

const isAttribute = (line: string): boolean => line === "size" || line === "type";

function attributesAmong(lines: readonly string[]): Pick<ObjectInfoArguments, "size" | "type"> {
  return { size: lines.includes("size"), ...(lines.includes("type") && { type: true }) };
}

export function encodeObjectInfoArguments(request: ObjectInfoArguments): string[] {
  return [...ATTRIBUTES.filter((name) => request[name]), ...keyed("oid", request.ids)];
}

export function decodeObjectInfoArguments(
  lines: readonly string[],
  hash: HashAlgorithm,
): ObjectInfoArguments {
  const ids = lines
    .filter((line) => !isAttribute(line))
    .map((line) => {
      const [keyword, id] = splitWord(line);
      if (keyword !== "oid") throw unexpected(line, "the object-info command");
      return wireId(id, hash);
    });
  return { ...attributesAmong(lines), ids };
}

/** An object that is not there has one empty field, however many attributes were asked for. */
export function encodeObjectInfoResponse(response: ObjectInfoResponse): Packet[] {
  const attributes = ATTRIBUTES.filter((name) => response[name]);
  const lines = response.objects.map((object) => {
    const values = attributes.flatMap((name) => object[name] ?? []);
    return attributes.length > 0 ? `${object.id} ${values.join(" ")}` : object.id;
  });
  return [...linePackets(lines.length > 0 ? [...attributes, ...lines] : []), FLUSH];
}

export function decodeObjectInfoResponse(
  packets: readonly Packet[],
  hash: HashAlgorithm,
): ObjectInfoResponse {
  const lines = linesOf(packets, "the object list");
  const attributes = lines.slice(0, ATTRIBUTES.length).filter(isAttribute);
  const objects = lines.slice(attributes.length).map((line) => {
    const [id = "", ...values] = line.split(" ");
    const [digits = "", type = ""] = ATTRIBUTES.map((name) => values[attributes.indexOf(name)]);
    if (
      !/^\d{0,15}$/.test(digits) ||
      values.length > Math.max(attributes.length, 1) ||
      (type && !isObjectType(type))
    )
      throw unexpected(line, "the object list");
    return {
      id: wireId(id, hash),
      size: digits ? Number(digits) : undefined,
      ...(isObjectType(type) && { type }),
    };
  });
  return { ...attributesAmong(attributes), objects };
}
