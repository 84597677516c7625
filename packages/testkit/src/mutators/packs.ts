import { concatBytes, viewOf } from "@packwire/bytes";
import { type HashAlgorithm, hashObject, idFromBytes, idLength } from "@packwire/oid";
import { PackScanner } from "@packwire/packfile";
import { deflate } from "@packwire/zlib";
import { craftPack, type RawEntry, sealPack } from "../pack-builder.ts";
import { mutateBytes } from "./bytes.ts";
import type { Random } from "./random.ts";
import { untilChanged } from "./until-changed.ts";

function encodeSize(size: number): number[] {
  return size < 128 ? [size] : [0x80 | (size % 128), ...encodeSize(Math.floor(size / 128))];
}

/** Changes a delta's two sizes or its instructions, and keeps the rest readable. */
export function mutateDelta(delta: Uint8Array, seed: number): Uint8Array {
  return untilChanged([delta], seed, (random) => editDelta(delta, random));
}

function editDelta(delta: Uint8Array, random: Random): Uint8Array {
  let position = 0;
  const sizes = [0, 0].map(() => {
    let size = 0;
    for (let scale = 1, more = true; more && position < delta.length && scale < 2 ** 49; scale *= 128) {
      size += (delta[position]! & 0x7f) * scale;
      more = delta[position++]! > 0x7f;
    }
    return size;
  });
  let instructions: Uint8Array[] = [];
  while (position < delta.length) {
    const command = delta[position]!;
    const length = 1 + (command & 0x80 ? (command & 0x7f).toString(2).replaceAll("0", "").length : command);
    instructions.push(delta.subarray(position, position + length));
    position += length;
  }

  const copy = new Uint8Array(8);
  viewOf(copy).setUint32(1, random.near(sizes[0]!), true);
  viewOf(copy).setUint16(5, random.near(sizes[0]!), true);
  copy[0] = 0xff;
  const [at, side, kind] = [random.below(instructions.length), random.below(2), random.below(5)];
  if (kind === 0) sizes[side] = random.near(sizes[side]!);
  else if (kind === 1) instructions = random.rearrange(instructions);
  else if (kind === 2) instructions.splice(at, side, copy);
  else if (kind === 3) instructions.splice(at, side, Uint8Array.of(random.pick([0, 0x7f, 0x80])));
  else instructions.splice(at, 1, mutateBytes(instructions[at] ?? copy, random.seed()));
  return concatBytes([Uint8Array.from(sizes.flatMap(encodeSize)), ...instructions]);
}

type InflatedEntry = RawEntry & { data: Uint8Array };

function entriesOf(pack: Uint8Array, hash: HashAlgorithm): InflatedEntry[] {
  const entries: InflatedEntry[] = [];
  const numbers = new Map<number, number>();
  const chunks: Uint8Array[] = [];
  const scanner = new PackScanner({
    hash,
    onData: (chunk) => chunks.push(chunk.slice()),
    onEntry({ type, offset, baseOffset, baseId }) {
      numbers.set(offset, entries.length);
      const base =
        type === "ofs-delta"
          ? numbers.get(baseOffset)
          : type === "ref-delta"
            ? idFromBytes(baseId)
            : undefined;
      entries.push({ data: concatBytes(chunks.splice(0)), ...(base === undefined ? { type } : { base }) });
    },
  });
  try {
    scanner.write(pack);
  } finally {
    scanner.close();
  }
  return entries;
}

/** Changes a valid pack's objects, deltas, headers or order. It is compressed and sealed again, so the damage gets deep. */
export function mutatePack(pack: Uint8Array, seed: number, hash: HashAlgorithm = "sha1"): Uint8Array {
  const entries = entriesOf(pack, hash);
  // The same entries, only compressed differently, are no change either.
  return untilChanged([pack, craftPack(entries, hash)], seed, (random) =>
    editPack(pack, entries, random, hash),
  );
}

function editPack(
  pack: Uint8Array,
  entries: InflatedEntry[],
  random: Random,
  hash: HashAlgorithm,
): Uint8Array {
  const at = random.below(entries.length);
  const entry = entries[at] ?? { data: new Uint8Array(0) };
  const changed = (fields: Partial<RawEntry>): Uint8Array =>
    craftPack((entries as RawEntry[]).toSpliced(at, 1, { ...entry, ...fields }), hash);
  const inside = (): Uint8Array =>
    changed({ data: (entry.base === undefined ? mutateBytes : mutateDelta)(entry.data, random.seed()) });
  return random.pick([
    ...[inside, inside, inside, inside],
    () => changed({ size: random.near(entry.data.length) }),
    () => changed({ type: random.below(8) }),
    () => changed({ type: undefined, base: random.below(at + 1) }),
    () => changed({ type: undefined, base: 0, baseDistance: random.near(12) }),
    () =>
      changed({ type: undefined, base: hashObject("blob", random.pick(entries)?.data ?? entry.data, hash) }),
    () => changed({ compressed: mutateBytes(deflate(entry.data), random.seed()) }),
    () => craftPack(random.rearrange(entries), hash),
    () =>
      craftPack(
        entries,
        hash,
        random.pick([{ count: random.near(entries.length) }, { version: random.below(5) }]),
      ),
    () => sealPack(mutateBytes(pack.subarray(0, -idLength(hash)), random.seed()), hash),
  ])();
}
