import {
  type ByteStream,
  collectBytes,
  concatBytes,
  decodeText,
  encodeText,
  GitError,
  quote,
  type RandomAccessSource,
  readRange,
  readUint32,
  streamRange,
  toSource,
} from "@packwire/bytes";
import {
  checkObject,
  DEFAULT_MAX_OBJECT_SIZE,
  decodeObject,
  type RawObject,
  readLooseHeader,
  streamLooseContent,
  TreeCursor,
} from "@packwire/object";
import {
  createObjectHasher,
  encodeObjectHeader,
  type HashAlgorithm,
  hashAlgorithms,
  idLength,
} from "@packwire/oid";
import { type Packet, PacketDecoder } from "@packwire/pktline";
import { splitPackets } from "../mutators/packets.ts";
import { inspectIndex } from "./indexes.ts";
import { inspectBundle, inspectPack } from "./packs.ts";
import { damage, type Part, type Parts } from "./part.ts";

export interface InspectOptions {
  /** Default: found out from the file. A loose object does not say, so its id is given in both. */
  hash?: HashAlgorithm;
}

/**
 * Explains a pack, an index, a bundle, a loose object or a captured pkt-line stream, part by part. HugeSCM's packs and
 * indexes are read too. Damage is the last part, not an error. Fails with `unsupported` if the file is none of these.
 */
export async function* inspect(
  input: Uint8Array | RandomAccessSource,
  options: InspectOptions = {},
): AsyncIterable<Part> {
  const source = toSource(input);
  const head = await readRange(source, 0, Math.min(source.size, 1024));
  const text = String.fromCharCode(...head.subarray(0, 16));
  const whole = (): Promise<Uint8Array> =>
    collectBytes(streamRange(source), { maxSize: DEFAULT_MAX_OBJECT_SIZE });
  // A version 1 index has no signature, but its fanout ends in a count that accounts for its size.
  const isOldIndex =
    head.length === 1024 &&
    hashAlgorithms.some(
      (hash) => source.size === 1024 + readUint32(head, 1020) * (idLength(hash) + 4) + 2 * idLength(hash),
    );
  if (text.startsWith("PACK")) yield* inspectPack(source, options.hash);
  else if (text.startsWith("\xfftOc") || isOldIndex) yield* inspectIndex(await whole(), options.hash);
  else if (/^# v\d git bundle/.test(text)) yield* inspectBundle(source);
  else if (/^[0-9a-f]{4}/i.test(text)) yield* inspectPackets(await whole(), options.hash);
  else if ((head[0]! & 0x8f) === 8 && (head[0]! * 256 + head[1]!) % 31 === 0)
    yield* inspectLoose(source, options.hash);
  else
    throw new GitError(
      "unsupported",
      "this is not a pack, an index, a bundle, a loose object or a pkt-line stream",
    );
}

async function* inspectPackets(bytes: Uint8Array, hash: HashAlgorithm | undefined): Parts {
  const { packets, rest } = splitPackets(bytes);
  const banded: Uint8Array[] = [];
  let offset = 0;
  yield { offset, kind: "pkt-lines", count: packets.length };
  for (const raw of packets) {
    const decoder = new PacketDecoder();
    decoder.write(raw);
    let packet: Packet;
    try {
      packet = decoder.next()!;
    } catch (error) {
      return yield damage(error, offset, offset);
    }
    const band = packet.type === "data" && packet.payload[0]! <= 3 ? packet.payload[0] : undefined;
    if (band === 1) banded.push(raw.subarray(5));
    yield {
      offset,
      kind: packet.type,
      ...(raw.length > 4 && {
        length: raw.length,
        band,
        text: band === 1 ? undefined : decodeText(raw, band ? 5 : 4),
      }),
    };
    offset += raw.length;
  }
  const data = concatBytes(banded);
  const isPack = (start: Uint8Array): boolean => decodeText(start.subarray(0, 4)) === "PACK";
  const inner = isPack(data)
    ? inspectPack(toSource(data), hash)
    : data[0] === 0x30 && data.length < bytes.length / 2 + 2 ** 16
      ? inspectReport(data)
      : [];
  for await (const part of inner)
    if (part.kind !== "damage" || rest.length === 0) yield { ...part, within: "side-band" };
  if (isPack(rest)) yield* inspectPack(toSource(rest), hash, offset);
  else if (rest.length > 0) {
    const digits = decodeText(rest.subarray(0, 4));
    yield {
      offset,
      kind: "damage",
      message: /^[0-9a-f]*$/i.test(digits)
        ? "the stream ends inside a pkt-line"
        : `${quote(digits)} is not a pkt-line length`,
    };
  }
}

/** A push's report travels as packets inside the side-band. */
function* inspectReport(data: Uint8Array): Iterable<Part> {
  let offset = 0;
  for (const raw of splitPackets(data).packets) {
    yield raw.length > 4
      ? { offset, kind: "data", length: raw.length, text: decodeText(raw, 4) }
      : { offset, kind: "flush" };
    offset += raw.length;
  }
}

/** Offsets after the first are in the inflated bytes. */
async function* inspectLoose(source: RandomAccessSource, given: HashAlgorithm | undefined): Parts {
  let consumed = 0;
  async function* counted(): ByteStream {
    // Small steps say closely where the zlib stream goes wrong.
    for await (const chunk of streamRange(source)) {
      for (let start = 0, step = source.size < 2 ** 16 ? 1 : 4096; start < chunk.length; start += step) {
        yield chunk.subarray(start, start + step);
        consumed += Math.min(step, chunk.length - start);
      }
    }
  }
  try {
    const { type, size } = await readLooseHeader(streamRange(source));
    yield { offset: 0, kind: "loose", type, size, stored: source.size };
    const hashers = (given ? [given] : hashAlgorithms).map(
      (hash) => [hash, createObjectHasher(type, size, hash)] as const,
    );
    const chunks: Uint8Array[] = [];
    for await (const chunk of streamLooseContent(counted())) {
      for (const [, hasher] of hashers) hasher.update(chunk);
      if (type !== "blob") chunks.push(chunk);
    }
    yield {
      offset: 0,
      kind: "id",
      ...Object.fromEntries(hashers.map(([hash, hasher]) => [hash, hasher.finish()])),
    };
    yield* inspectContent(
      { type, content: concatBytes(chunks) },
      given,
      encodeObjectHeader(type, size).length,
    );
  } catch (error) {
    yield damage(error, consumed);
  }
}

function* inspectContent(object: RawObject, given: HashAlgorithm | undefined, start: number): Iterable<Part> {
  const { type, content } = object;
  const isReadable = (hash: HashAlgorithm): boolean =>
    !checkObject(object, hash).some(({ id }) => /^bad(?:Tree|TreeSha1|ObjectSha1)$/.test(id));
  const hash = given ?? hashAlgorithms.find(isReadable) ?? "sha1";
  if (type === "tree") {
    for (const cursor = new TreeCursor(content, hash); cursor.next(); ) {
      const { mode, name, id } = cursor.entry();
      yield { offset: start + cursor.start, kind: "entry", mode: mode.toString(8), id, name };
    }
  } else if (type !== "blob") {
    let offset = start;
    for (const line of decodeText(content).split(/(?<=\n)/)) {
      yield { offset, kind: "line", text: line };
      offset += encodeText(line).length;
    }
    decodeObject(object, hash);
  }
}
