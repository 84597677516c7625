import { concatBytes, encodeText } from "@packwire/bytes";
import { hashObject, idLength } from "@packwire/oid";
import { craftPack, type PackLies, type RawEntry } from "../../pack-builder.ts";
import { type Edit, type Variants, variantsOf } from "./draft.ts";
import type { Ground } from "./landmarks.ts";
import {
  createCommand,
  type Entry,
  IDENTITY,
  newHistory,
  type Oddities,
  type Storage,
} from "./push-content.ts";
import { times } from "./values.ts";

/** The packs of a push, and the objects in them. */
export function packVariants(ground: Ground): Record<string, Variants> {
  const {
    known: { hash },
    absent,
    tip,
    zero,
  } = ground;
  type History = ReturnType<typeof newHistory>;
  const packed =
    (make: (history: History) => Uint8Array | undefined, storage?: Storage, oddities?: Oddities): Edit =>
    (draft, random) => {
      const history = newHistory(ground, random, storage, oddities);
      return { ...draft, lines: [createCommand(ground, history.id)], pack: make(history) };
    };
  const listing = (change: (entries: Entry[]) => RawEntry[], storage?: Storage): Edit =>
    packed(({ entries }) => craftPack(change(entries), hash), storage);
  const lying = (lies: PackLies): Edit => packed(({ entries }) => craftPack(entries, hash, lies));
  const last = (fields: Partial<RawEntry>, storage?: Storage): Edit =>
    listing((entries) => [...entries.slice(0, -1), { ...entries.at(-1)!, ...fields }], storage);
  const holding = (oddities: Oddities): Edit => packed(({ pack }) => pack, "whole", oddities);
  const commit = (pattern: RegExp, text: string): Edit =>
    holding({ commit: (old) => old.replace(pattern, text) });
  /** A delta on the first blob. `instructions` follow the base's size. */
  const delta = (...instructions: number[]): Edit =>
    listing((entries) => {
      const { length } = entries[2]!.data;
      const size = length < 128 ? [length] : [0x80 | (length & 0x7f), length >> 7];
      return [...entries, { base: 2, data: Uint8Array.of(...size, ...instructions) }];
    });
  const tagging =
    (object: string, type: string): Edit =>
    (draft, random) => {
      const data = encodeText(
        `object ${object}\ntype ${type}\ntag t\ntagger ${IDENTITY}\n\n${random.seed()}\n`,
      );
      const lines = [`${zero} ${hashObject("tag", data, hash)} refs/tags/packwire-fuzz`];
      return { ...draft, lines, pack: craftPack([{ type: "tag", data }], hash) };
    };
  return {
    "sound pack": {
      ...variantsOf(
        { thin: "thin", "an ofs-delta": "ofs-delta", "a ref-delta": "ref-delta" } as const,
        (storage) => packed(({ pack }) => pack, storage),
      ),
      "a delta before its base": listing((entries) => entries.toReversed(), "ref-delta"),
      "an empty blob": holding({ blob: () => new Uint8Array(0) }),
      "a blob of 1 MiB": holding({ blob: () => new Uint8Array(2 ** 20) }),
      "a tag": tagging(tip, "commit"),
      "300 objects": listing((entries) => [...entries, ...times(296, (number) => ({ data: `${number}` }))]),
      "a chain of 120 deltas": listing((entries) => [
        ...entries,
        { data: "x" },
        ...times(120, (number) => ({
          base: 4 + number,
          data: Uint8Array.of(number + 1, number + 2, 0x90, number + 1, 1, 0x78),
        })),
      ]),
      "an object twice": listing((entries) => [...entries, entries[2]!]),
      "version 3": lying({ version: 3 }),
    },
    "pack frame": {
      "a wrong checksum": lying({ checksum: new Uint8Array(idLength(hash)) }),
      "cut in an entry": packed(({ pack }) => pack.subarray(0, 60)),
      missing: packed(() => undefined),
      "a count of 2^32-1": lying({ count: 2 ** 32 - 1 }),
      "a count too high": lying({ count: 5 }),
      "a count too low": lying({ count: 3 }),
      "a wrong signature": lying({ signature: "KCAP" }),
      "version 4": lying({ version: 4 }),
      "no checksum": packed(({ pack }) => pack.subarray(0, -idLength(hash))),
      "cut in the header": packed(({ pack }) => pack.subarray(0, 6)),
      "followed by garbage": packed(({ pack }) => concatBytes([pack, encodeText("garbage")])),
      empty: listing(() => []),
    },
    "pack entry": {
      "a size of 2^32": last({ size: 2 ** 32 }),
      "a size too small": last({ size: 1 }),
      "a size too large": last({ size: 9999 }),
      "type 5": last({ type: 5 }),
      "type 0": last({ type: 0 }),
      "not zlib": last({ compressed: encodeText("garbage") }),
      "an endless size": last({ header: new Uint8Array(40).fill(0xbf) }),
      "a size of 2^53-1": last({ size: 2 ** 53 - 1 }),
    },
    delta: {
      "on an unknown base": last({ base: absent }, "ref-delta"),
      "on itself": last({ baseDistance: 0 }, "ofs-delta"),
      "on a base before the pack": last({ baseDistance: 2 ** 31 }, "ofs-delta"),
      "a copy past the base": delta(16, 0x93, 0xff, 0xff, 16),
      "on the middle of an entry": last({ baseDistance: 3 }, "ofs-delta"),
      "instruction 0": delta(1, 0),
      "a result too short": delta(9, 1, 0x78),
      "a result of 2^35": delta(0x80, 0x80, 0x80, 0x80, 0x80, 1, 1, 0x78),
      "a wrong size of base": last({ data: Uint8Array.of(1, 1, 1, 0x78) }, "ofs-delta"),
      empty: last({ data: "" }, "ofs-delta"),
    },
    connectivity: {
      "an unknown blob": holding({ tree: (entry) => [entry("100644", "a", absent)] }),
      "an unknown parent": commit(/\nauthor/, `\nparent ${absent}\nauthor`),
      "an unknown tree": commit(/^tree \w+/, `tree ${absent}`),
      "a tag of an unknown commit": tagging(absent, "commit"),
      "a submodule": holding({ tree: (entry) => [entry("160000", "a", absent)] }),
      "a blob as a tree": holding({ tree: (entry) => [entry("40000", "a")] }),
    },
    "odd object": {
      "a commit without a tree": commit(/^tree \w+\n/, ""),
      "a commit without an author": commit(/author .*\n/, ""),
      "a date of 2^64": commit(/1700000000/g, "18446744073709551616"),
      "a tree that is cut": holding({ tree: (entry) => [entry("100644", "a").subarray(0, -3)] }),
      "a tree with '..'": holding({ tree: (entry) => [entry("100644", "..")] }),
      "a tree with a name twice": holding({ tree: (entry) => [entry("100644", "a"), entry("100644", "a")] }),
      "a mode that is no number": holding({ tree: (entry) => [entry("x", "a")] }),
    },
  };
}
