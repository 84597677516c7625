import {
  decodeText,
  isGitError,
  type RandomAccessSource,
  readRange,
  readUint32,
  streamRange,
} from "@packwire/bytes";
import { type HashAlgorithm, idFromBytes, idLength, readId } from "@packwire/oid";
import { indexPackFile, PackScanner } from "@packwire/packfile";
import { scanZetaPack } from "@packwire/packfile/zeta";
import { encodeBundleHeader, readBundle } from "@packwire/protocol";
import { damage, hex32, type Part, type Parts, sourceFrom } from "./part.ts";

interface Scan {
  readonly entries: Part[];
  /** Where the last whole entry ends. */
  end: number;
  checksum?: string;
  error?: unknown;
}

async function scan(source: RandomAccessSource, hash: HashAlgorithm): Promise<Scan> {
  const result: Scan = { entries: [], end: 12 };
  const scanner = new PackScanner({
    hash,
    onEntry({ offset, type, size, end, crc32, id, baseOffset, baseId }) {
      const identity =
        type === "ofs-delta"
          ? { baseOffset }
          : type === "ref-delta"
            ? { baseId: idFromBytes(baseId) }
            : { id: idFromBytes(id) };
      result.entries.push({
        offset,
        kind: "entry",
        type,
        size,
        stored: end - offset,
        crc32: hex32(crc32),
        ...identity,
      });
      result.end = end;
    },
  });
  try {
    for await (const chunk of streamRange(source)) scanner.write(chunk);
    result.checksum = scanner.finish();
  } catch (error) {
    result.error = error;
  } finally {
    scanner.close();
  }
  return result;
}

/** A pack does not say which hash it uses. It is the one with which the scan ends well, or gets further. */
async function scanWithBestHash(
  source: RandomAccessSource,
  given: HashAlgorithm | undefined,
): Promise<[HashAlgorithm, Scan]> {
  const first = await scan(source, given ?? "sha1");
  const second = given || first.checksum ? undefined : await scan(source, "sha256");
  const isBetter =
    second &&
    (second.checksum ||
      second.end > first.end ||
      (second.end === first.end && source.size - second.end === 32));
  return isBetter ? ["sha256", second] : [given ?? "sha1", first];
}

/** `base` is where the pack starts in its file. */
export async function* inspectPack(
  source: RandomAccessSource,
  given: HashAlgorithm | undefined,
  base = 0,
): Parts {
  const head = await readRange(source, 0, Math.min(source.size, 12));
  if (head[7] === 0x5a) return yield* inspectZetaPack(source, readUint32(head, 8));
  const [hash, { entries, end, checksum, error }] = await scanWithBestHash(source, given);
  yield {
    offset: base,
    kind: "pack",
    ...(head.length === 12 && { version: readUint32(head, 4), count: readUint32(head, 8) }),
    hash,
  };

  // Only a pack that is whole can have its deltas resolved. A thin one is not damaged, but its bases are elsewhere.
  let failure = error;
  const whole = {
    ...source,
    size: end + idLength(hash),
    read: source.read.bind(source),
    close: async () => {},
    descriptor: undefined,
  };
  const indexed =
    checksum &&
    (await indexPackFile(whole, { hash }).catch((reason) => {
      failure = reason;
    }));
  const isThin = isGitError(failure, "missing-object");
  const problem =
    failure === undefined || isThin
      ? undefined
      : damage(failure, base + (entries.length > 0 ? end : 0), base);
  for (const [index, entry] of entries.entries()) {
    if (problem && entry.offset + base >= problem.offset) break;
    const moved = {
      offset: base + entry.offset,
      ...(typeof entry.baseOffset === "number" && { baseOffset: base + entry.baseOffset }),
    };
    yield { ...entry, ...moved, ...(indexed && { id: readId(indexed.ids, index * idLength(hash), hash) }) };
  }
  // A pack that is cut short is sound up to the start of the entry that it ends in.
  if (problem)
    return yield /ends early/.test(String(problem.message)) && source.size >= 12
      ? { ...problem, offset: base + end }
      : problem;
  yield { offset: base + end, kind: "checksum", checksum, ...(isThin && { note: "the pack is thin" }) };
  if (whole.size < source.size)
    yield { offset: base + whole.size, kind: "damage", message: "there is data after the end of the pack" };
}

async function* inspectZetaPack(source: RandomAccessSource, count: number): Parts {
  yield { offset: 0, kind: "zeta-pack", count, hash: "blake3" };
  const entries = scanZetaPack(source);
  try {
    let next = await entries.next();
    for (; !next.done; next = await entries.next())
      yield { kind: "entry", ...next.value, crc32: hex32(next.value.crc32) };
    yield { offset: source.size - 32, kind: "checksum", checksum: next.value };
  } catch (error) {
    yield damage(error, 0);
  }
}

export async function* inspectBundle(source: RandomAccessSource): Parts {
  let length = 0;
  try {
    const { header, close } = await readBundle(streamRange(source));
    await close();
    yield { offset: 0, kind: "bundle", version: header.version, hash: header.hash, filter: header.filter };
    const start = await readRange(source, 0, Math.min(source.size, encodeBundleHeader(header).length + 4096));
    for (let end = start.indexOf(0x0a); end > length; length = end + 1, end = start.indexOf(0x0a, length)) {
      const [, minus, id, text] =
        /^(-?)([0-9a-f]{40,64}) ?(.*)$/is.exec(decodeText(start, length, end)) ?? [];
      if (id)
        yield minus
          ? { offset: length, kind: "prerequisite", id, comment: text }
          : { offset: length, kind: "ref", id, name: text };
    }
    yield* inspectPack(sourceFrom(source, length + 1), header.hash, length + 1);
  } catch (error) {
    yield damage(error, length);
  }
}
