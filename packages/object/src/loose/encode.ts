import { type ByteInput, type ByteStream, concatBytes, toByteStream } from "@packwire/bytes";
import { encodeObjectHeader } from "@packwire/oid";
import { deflate, deflateStream } from "@packwire/zlib";
import type { ObjectHeader, RawObject } from "../raw-object.ts";
import { expectSize } from "./loose.ts";

/** Git's default for loose objects, which are short-lived. */
const FASTEST = 1;

export function encodeLooseObject({ type, content }: RawObject, level: number = FASTEST): Uint8Array {
  return deflate(concatBytes([encodeObjectHeader(type, content.length), content]), level);
}

/** `encodeLooseObject` for content of any length, which must be `header.size`. */
export function encodeLooseStream(
  header: ObjectHeader,
  content: ByteInput,
  level: number = FASTEST,
): ByteStream {
  async function* plain(): ByteStream {
    yield encodeObjectHeader(header.type, header.size);
    yield* expectSize(toByteStream(content), header.size, 0);
  }
  return deflateStream(plain(), level);
}
