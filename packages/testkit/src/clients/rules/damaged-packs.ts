import { concatBytes, encodeText } from "@packwire/bytes";
import { idLength } from "@packwire/oid";
import { deflate } from "@packwire/zlib";
import { craftPack, type PackLies, type RawEntry, sealPack } from "../../pack-builder.ts";
import { History, README } from "../history.ts";
import { type ClientRule, type Scenario, type Setting, variantsOf } from "../scenario.ts";
import { copy, delta, insert } from "../wire.ts";

const FORMAT = "gitformat-pack, pack-*.pack files";
const DELTAS = "gitformat-pack, Deltified representation";
const SIZE = README.length;
const SPARE = "A blob that nothing names.\n";
const GOOD_DELTA = delta(SIZE, SIZE + 1, copy(0, SIZE), insert("x"));

const flipped = (bytes: Uint8Array, at: number): Uint8Array => bytes.with(at, bytes.at(at)! ^ 1);

/**
 * A whole pack with more entries, which nothing names. So a client that lets their damage pass has nothing else to
 * stumble over.
 */
export function appending({ hash }: Setting, ...extra: RawEntry[]): Scenario {
  return { pack: (entries) => craftPack([...entries, ...extra], hash) };
}

/** A delta against the README. */
export function badDelta(data: Uint8Array, setting: Setting): Scenario {
  return appending(setting, { data, base: new History(setting.hash).idOf("blob", README) });
}

function lying(lies: (count: number) => PackLies, { hash }: Setting): Scenario {
  return { pack: (entries) => craftPack([...entries, { data: SPARE }], hash, lies(entries.length + 1)) };
}

/** Damage to a pack's header, entries, deltas and checksum. */
export const DAMAGED_PACK_RULES: readonly ClientRule[] = [
  {
    id: "pack-checksum",
    text: "A pack whose checksum is wrong, short or missing is refused",
    source: FORMAT,
    demand: "refuse",
    variants: variantsOf<(pack: Uint8Array, length: number) => Uint8Array>(
      {
        wrong: (pack) => flipped(pack, -1),
        missing: (pack, length) => pack.subarray(0, -length),
        short: (pack) => pack.subarray(0, -1),
      },
      (damage, { hash }) => ({ pack: (entries) => damage(craftPack(entries, hash), idLength(hash)) }),
    ),
  },
  {
    id: "truncated-pack",
    text: "A pack that stops early is refused, though its packets are whole",
    source: FORMAT,
    demand: "refuse",
    variants: variantsOf<(pack: Uint8Array, setting: Setting) => Uint8Array>(
      {
        "in an entry, with a checksum": (pack, { hash }) => sealPack(pack.subarray(0, 200), hash),
        "in an entry": (pack) => pack.subarray(0, 200),
        "in the header": (pack) => pack.subarray(0, 7),
        "at the start": (pack) => pack.subarray(0, 0),
      },
      (damage, setting) => ({ pack: (entries) => damage(craftPack(entries, setting.hash), setting) }),
    ),
  },
  {
    id: "pack-header",
    text: "A pack with a false count, signature or version is refused",
    source: FORMAT,
    demand: "refuse",
    variants: variantsOf<(count: number) => PackLies>(
      {
        "count of 2^32 - 1": () => ({ count: 2 ** 32 - 1 }),
        "count too high": (count) => ({ count: count + 1 }),
        "count too low": (count) => ({ count: count - 1 }),
        signature: () => ({ signature: "KCAP" }),
        version: () => ({ version: 9 }),
      },
      lying,
    ),
  },
  {
    id: "entry-size",
    text: "An entry that is not of the size that it declares is refused",
    source: "gitformat-pack, Object encoding",
    demand: "refuse",
    variants: variantsOf<Partial<RawEntry>>(
      {
        "too small": { size: 3 },
        "2^40": { size: 2 ** 40 },
        "too large": { size: SPARE.length + 1 },
        "2^32 too large": { size: 2 ** 32 + SPARE.length },
        "2^31": { size: 2 ** 31 },
        endless: { header: Uint8Array.of(0xbf, ...Array(200).fill(0xff), 1) },
        "4 MiB as 1 byte": { size: 1, data: "\0".repeat(2 ** 22) },
      },
      (lie, setting) => appending(setting, { data: SPARE, ...lie }),
    ),
  },
  {
    id: "entry-type",
    text: "An entry of type 0 or 5 is refused",
    source: "gitformat-pack, Object types",
    demand: "refuse",
    variants: variantsOf({ "type 5": 5, "type 0": 0 }, (type, setting) =>
      appending(setting, { type, data: SPARE }),
    ),
  },
  {
    id: "bad-zlib",
    text: "An entry that does not inflate is refused",
    source: "gitformat-pack, Object encoding; RFC 1950",
    demand: "refuse",
    variants: variantsOf<(stream: Uint8Array) => Uint8Array>(
      {
        "block type": (stream) => stream.with(2, 0x07),
        checksum: (stream) => flipped(stream, -1),
        "no end": (stream) => concatBytes([stream.subarray(0, 2), Uint8Array.of(0, 0xff, 0xff, 0, 0)]),
      },
      (damage, setting) =>
        appending(setting, { data: SPARE, compressed: damage(deflate(encodeText(SPARE))) }),
    ),
  },
  {
    id: "delta-copy",
    text: "A delta that copies from outside its base is refused",
    source: "gitformat-pack, Instruction to copy from base object",
    demand: "refuse",
    variants: variantsOf(
      {
        "past the end": delta(SIZE, SIZE + 9, copy(0, SIZE + 9)),
        "past the end, and left out of the size": delta(SIZE, SIZE - 1, copy(1, SIZE + 9)),
        "from 2^32 - 8": delta(SIZE, 4, copy(2 ** 32 - 8, 4)),
        "of length zero": delta(SIZE, 1, insert("x"), copy(0, 0)),
      },
      badDelta,
    ),
  },
  {
    id: "delta-sizes",
    text: "A delta whose base or result is not of the size that it declares is refused",
    source: DELTAS,
    demand: "refuse",
    variants: variantsOf(
      {
        "result too large": delta(SIZE, 20, copy(0, 10)),
        "result of 2^40": delta(SIZE, 2 ** 40, copy(0, 10)),
        base: delta(SIZE + 1, 10, copy(0, 10)),
        "result too small": delta(SIZE, 5, copy(0, 10)),
        endless: new Uint8Array(40).fill(0xff),
        empty: new Uint8Array(0),
      },
      badDelta,
    ),
  },
  {
    id: "delta-instruction",
    text: "A delta with the reserved instruction, or one that is cut short, is refused",
    source: "gitformat-pack, Reserved instruction",
    demand: "refuse",
    variants: variantsOf(
      {
        reserved: delta(SIZE, 11, copy(0, 10), [0], insert("x")),
        "short insert": delta(SIZE, 20, insert("x".repeat(20)).slice(0, 5)),
        "short copy": delta(SIZE, 10, [0xff, 1]),
      },
      badDelta,
    ),
  },
  {
    id: "delta-base",
    text: "A delta whose base is not in the pack is refused",
    source: `${DELTAS}; gitprotocol-capabilities, thin-pack`,
    demand: "refuse",
    variants: {
      "unknown id": (setting) =>
        appending(setting, { data: GOOD_DELTA, base: new History(setting.hash).absent }),
      "its own offset": (setting) => appending(setting, { data: GOOD_DELTA, base: 0, baseDistance: 0 }),
      "each other": (setting) => {
        const id = (text: string): string => new History(setting.hash).idOf("blob", text);
        const from = (base: string, result: string): RawEntry => ({
          base: id(base),
          data: delta(3, 3, insert(result)),
        });
        return appending(setting, from("one", "two"), from("two", "one"));
      },
      "before the pack": (setting) =>
        appending(setting, { data: GOOD_DELTA, base: 0, baseDistance: 2 ** 20 }),
      "within an entry": (setting) => appending(setting, { data: GOOD_DELTA, base: 0, baseDistance: 5 }),
    },
  },
];
