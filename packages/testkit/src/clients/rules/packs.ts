import { concatBytes, encodeText } from "@packwire/bytes";
import { applyDelta, createDelta } from "@packwire/packfile";
import { deflate } from "@packwire/zlib";
import type { Random } from "../../mutators/random.ts";
import { craftPack } from "../../pack-builder.ts";
import { type Entry, History, README } from "../history.ts";
import { type ClientRule, type Scenario, type Setting, variantsOf } from "../scenario.ts";
import { band, copy, dataBands, delta, insert } from "../wire.ts";
import { without } from "./hosts.ts";

const SIDE_BAND = "gitprotocol-capabilities, side-band, side-band-64k";
const DELTAS = "gitformat-pack, Deltified representation";

/** Bytes that do not compress. */
export const noise = (random: Random, length: number): Uint8Array =>
  new Uint8Array(length).map(() => random.below(256));

/** A file that is sent as a delta against a blob. */
export function derived(history: History, name: string, base: Uint8Array, data: Uint8Array): Entry {
  const baseId = history.add("blob", base);
  const entry = history.file(name, applyDelta(base, data));
  history.deltas.set(entry[2], { base: baseId, data });
  return entry;
}

/** A history whose last file is at the end of a chain of deltas. */
export function chained({ hash }: Setting, length: number): History {
  return History.sample(hash, (history) => {
    let base = encodeText(README);
    let last: Entry | undefined;
    for (let step = 0; step < length; step++) {
      const added = `${step}\n`;
      const data = delta(base.length, README.length + added.length, copy(0, README.length), insert(added));
      last = derived(history, "chained", base, data);
      base = encodeText(README + added);
    }
    return [last!];
  });
}

/** Copies whose offsets and lengths have bytes left out, are as long as they can be, and lie far into the base. */
function farCopies({ hash, random }: Setting): Scenario {
  const base = noise(random, 0x2_0100);
  const edges = [
    copy(0, 0),
    copy(0x1_0000, 0x100),
    copy(0x100, 0x1_0001),
    copy(0x2_00ff, 1),
    insert("x".repeat(127)),
  ];
  const data = delta(base.length, 0x1_0000 + 0x100 + 0x1_0001 + 1 + 127, ...edges);
  return {
    history: History.sample(hash, (history) => [
      history.file("base", base),
      derived(history, "copies", base, data),
    ]),
  };
}

function large({ hash, random }: Setting): History {
  return History.sample(hash, (history) => [history.file("large", noise(random, 140_000))]);
}

/** Unusual ways to frame and to pack a history. */
export const PACK_RULES: readonly ClientRule[] = [
  {
    id: "packet-sizes",
    text: "The pack may come in packets of any size up to the limit",
    source: SIDE_BAND,
    demand: "clone",
    variants: {
      largest: (setting) => ({ history: large(setting) }),
      "one byte": () => ({ needs: "side-band", bands: (pack) => dataBands(pack, 1) }),
    },
  },
  {
    id: "progress",
    text: "Progress and empty keep-alives may come between any two packets of the pack",
    source: "gitprotocol-pack, Packfile Data",
    demand: "clone",
    variants: variantsOf(
      {
        "keep-alives": [band(1)],
        progress: [band(2, "Counting: 50%\r"), band(2, "Z\udcc3"), band(2, "\udca4hlen, done.\n"), band(2)],
      },
      (between) => ({
        needs: "side-band",
        bands: (pack) => [...between, ...dataBands(pack, 200).flatMap((data) => [data, ...between])],
      }),
    ),
  },
  {
    id: "no-side-band",
    text: "A v0 server need not offer a side-band, or may offer only the small one",
    source: SIDE_BAND,
    demand: "clone",
    variants: { none: () => without("side-band", "side-band-64k"), small: () => without("side-band-64k") },
  },
  {
    id: "deltas",
    text: "Any object may be a delta, by offset or by id, and against another delta",
    source: DELTAS,
    demand: "clone",
    variants: {
      chain: (setting) => ({ history: chained(setting, 50) }),
      "commits and trees": ({ hash }) => {
        const history = History.sample(hash);
        for (const [id, { type, content }] of history.objects) {
          const [base, first] = [...history.objects].find(([, object]) => object.type === type)!;
          if (base !== id) history.deltas.set(id, { base, data: createDelta(first.content, content) });
        }
        return { history };
      },
    },
  },
  {
    id: "delta-before-base",
    text: "A ref-delta may come before its base",
    source: DELTAS,
    demand: "clone",
    variants: {
      "": (setting) => {
        const history = chained(setting, 3);
        return { history, pack: () => craftPack(history.entries(false, true), setting.hash) };
      },
    },
  },
  {
    id: "delta-copies",
    text: "A copy leaves out its zero bytes, and a length of zero means 65,536",
    source: "gitformat-pack, Instruction to copy from base object",
    demand: "clone",
    variants: { "": farCopies },
  },
  {
    id: "entry-sizes",
    text: "An entry may be empty, or of a size at which its header grows",
    source: "gitformat-pack, Size encoding",
    demand: "clone",
    variants: {
      "": ({ hash }) => ({
        history: History.sample(hash, (history) =>
          [0, 15, 16, 2047, 2048, 2 ** 18 - 1, 2 ** 18].map((size) =>
            history.file(`${size}`, "x".repeat(size)),
          ),
        ),
      }),
    },
  },
  {
    id: "zlib-streams",
    text: "An entry may be stored uncompressed, and start with empty blocks",
    source: "gitformat-pack, Object encoding; RFC 1951, 3.2.4",
    demand: "clone",
    variants: {
      "": ({ hash }) => ({
        pack: (entries) =>
          craftPack(
            entries.map((entry) => {
              const stored = deflate(entry.data as Uint8Array, 0);
              const emptyBlock = Uint8Array.of(0, 0, 0, 0xff, 0xff);
              return {
                ...entry,
                compressed: concatBytes([stored.subarray(0, 2), emptyBlock, stored.subarray(2)]),
              };
            }),
            hash,
          ),
      }),
    },
  },
  {
    id: "long-chain",
    text: "A chain of deltas may be very long",
    source: `${DELTAS}, which sets no limit`,
    demand: "either",
    variants: { "": (setting) => ({ history: chained(setting, 9000) }) },
  },
];
