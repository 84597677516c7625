import { idToBytes } from "@packwire/oid";
import { encodeEntryHeader } from "@packwire/packfile";
import type { Random } from "../../mutators/random.ts";
import { History, README, WHO } from "../history.ts";
import { appending, badDelta } from "../rules/damaged-packs.ts";
import { withSymref } from "../rules/damaged-replies.ts";
import { derived, noise } from "../rules/packs.ts";
import type { ClientRule, Scenario, Setting } from "../scenario.ts";
import { band, copy, DELIMITER, delta, FLUSH, insert, line, packet, slices } from "../wire.ts";

const some = <Item>(random: Random, most: number, make: () => Item): Item[] =>
  Array.from({ length: 1 + random.below(most) }, make);

const SIZES = [1, 15, 16, 127, 128, 255, 256, 2047, 2048, 16_383, 16_384, 65_535, 65_536, 65_537];

const CAPABILITIES =
  "agent symref object-format fetch ls-refs filter shallow deepen-since no-done session-id server-option object-info side-band __proto__";

/** The grammar's terminals, each at or just past its bounds. */
function terminals({ hash, random }: Setting): Record<"id" | "name" | "number" | "value", () => string> {
  const history = History.sample(hash);
  const { tip } = history;
  const id = (): string =>
    random.pick([
      ...[tip, tip, history.absent, history.idOf("blob", README), tip.toUpperCase(), tip.replace(/./g, "0")],
      ...[tip.slice(1), `${tip}0`, tip.padEnd(64, "0").slice(0, hash === "sha1" ? 64 : 40), ""],
    ]);
  const name = (): string =>
    random.pick(["refs/heads/", "refs/heads/", "refs/tags/", "refs/", ""]) +
    random.pick([
      "main",
      "new",
      "HEAD",
      "v1^{}",
      "",
      "a b",
      "@{",
      "\udcff",
      "__proto__",
      "main/",
      "x".repeat(300),
    ]);
  const number = (): string => random.pick(["-1", "", "1e9", "0x10", "9".repeat(30), String(random.near(1))]);
  const value = (): string =>
    random.pick([
      id,
      name,
      number,
      () => `HEAD:${name()}`,
      () => random.pick(["sha1", "sha256", "=", "x".repeat(60_000)]),
    ])();
  return { id, name, number, value };
}

function capabilities(setting: Setting): Scenario {
  const { random } = setting;
  const { value } = terminals(setting);
  const extra = some(
    random,
    3,
    () => random.pick(CAPABILITIES.split(" ")) + (random.below(4) ? `=${value()}` : ""),
  );
  const [dropped, isFirst] = [random.below(24), random.below(2)];
  return {
    uncertain: "refs",
    offer: (usual) => usual.toSpliced(dropped, 1).toSpliced(isFirst ? 0 : usual.length, 0, ...extra),
  };
}

function refLines(setting: Setting): Scenario {
  const { random } = setting;
  const { id, name, number } = terminals(setting);
  const attribute = (): string =>
    random.pick([` symref-target:${name()}`, ` peeled:${id()}`, " peeled", " x:y", "", "", ""]);
  const lines = some(random, 2, () =>
    random.pick([
      ...Array<string>(3).fill(`${id()} ${name()}${attribute()}`),
      ...[
        `unborn ${name()}${attribute()}`,
        `shallow ${id()}`,
        `version ${number()}`,
        `${id()} capabilities^{}`,
      ],
    ]),
  );
  const fromEnd = 1 + random.below(5);
  return { uncertain: "refs", refs: (packets) => packets.toSpliced(-fromEnd, 0, ...lines.map(line)) };
}

function symrefs(setting: Setting): Scenario {
  const { name } = terminals(setting);
  return withSymref(`:${setting.random.pick(["HEAD", "refs/tags/v1", "", name(), name()])}`);
}

/** What may come before the pack: acknowledgements and shallow lines in v0, and whole sections in v2. */
function sections(setting: Setting): Scenario {
  const { random } = setting;
  const { id, name } = terminals(setting);
  const ack = (): string =>
    random.pick(["NAK", "ready", "ACK", `ACK ${id()}${random.pick(["", " continue", " common", " ready"])}`]);
  const boundary = (): string => `${random.pick(["shallow", "unshallow"])} ${id()}`;
  const [title, item] = random.pick<[string, () => string]>([
    ["acknowledgments", ack],
    ["shallow-info", boundary],
    ["wanted-refs", () => `${id()} ${name()}`],
    ["packfile", ack],
    ["unknown-section", name],
  ]);
  const ending = random.pick([[DELIMITER], [DELIMITER], [DELIMITER], [FLUSH], []]);
  const section = [line(title), ...some(random, 3, item).slice(random.below(2)).map(line), ...ending];
  const early = some(random, 3, random.pick([ack, boundary])).map(line);
  const replaced = random.below(2);
  return {
    uncertain: "refs",
    fetch: (packets, version) =>
      version === 2 ? [...section, ...packets] : packets.toSpliced(0, replaced, ...early),
  };
}

function sideBand({ random }: Setting): Scenario {
  const size = random.pick([3, 4, 11, 12, 13, 20, 100, 995]);
  const text = (): string =>
    random.pick(["", "\r", "\n", "50% (1/2)\r", "%s%n", "\0", "\udcff", "\x1b[2J", "x".repeat(994)]);
  const other = (): Uint8Array =>
    random.pick([band(1), band(2, text()), band(2, text()), band(random.below(256), text()), packet("")]);
  const extras = some(random, 4, () => ({
    at: random.pick([0, 1, random.below(999), 999]),
    framed: other(),
  }));
  return {
    needs: "side-band",
    bands: (pack) =>
      extras.reduce(
        (packets, { at, framed }) => packets.toSpliced(Math.floor((packets.length * at) / 999), 0, framed),
        slices(pack, size).map((slice) => band(1, slice)),
      ),
  };
}

function entryHeader(setting: Setting): Scenario {
  const { random, hash } = setting;
  const data = delta(README.length, 4, copy(0, 4));
  const size = random.pick([data.length, random.near(data.length)]);
  const baseId = new History(hash).idOf("blob", README);
  const header = random.pick([
    encodeEntryHeader({ type: "ofs-delta", size, baseDistance: random.near(100) }),
    encodeEntryHeader({ type: "ref-delta", size, baseId }),
    encodeEntryHeader({ type: random.pick(["blob", "tree", "commit", "tag"]), size }),
    Uint8Array.of(0x60 | data.length, ...Array(random.pick([4, 8, 9, 10, 100])).fill(0xff), 0),
    Uint8Array.of(0xb0 | data.length, ...Array(random.pick([1, 4, 7])).fill(0x80), random.below(2)),
    Uint8Array.of(0x70 | data.length, ...idToBytes(baseId).subarray(1)),
  ]);
  return appending(setting, { header, data });
}

function boundaryDelta(setting: Setting): Scenario {
  const { random } = setting;
  const around = (value: number): number => (random.below(3) ? value : random.near(value));
  const lengths = some(random, 3, () => around(1 + random.below(100)) % 2 ** 24);
  const total = lengths.reduce((sum, length) => sum + (length || 0x1_0000), 0);
  const copies = lengths.map((length) => copy(around(Math.max(README.length - length, 0)) % 2 ** 32, length));
  return badDelta(delta(around(README.length), around(total), ...copies), setting);
}

/** A valid history, with files, deltas and offsets at the sizes where their encodings change. */
function lawfulHistory({ hash, random }: Setting): Scenario {
  const history = History.sample(hash, (draft) =>
    some(random, 2, () => noise(random, random.pick(SIZES))).flatMap((base, number) => {
      const runs = some(random, 4, () => {
        const length = Math.min(random.pick(SIZES), base.length);
        return { length, offset: random.pick([0, base.length - length, (base.length - length) & ~0xff]) };
      });
      const added = "+".repeat(random.pick([1, 126, 127]));
      const total = runs.reduce((sum, { length }) => sum + length, added.length);
      const copies = runs.map(({ offset, length }) => copy(offset, length === 0x1_0000 ? 0 : length));
      const data = delta(base.length, total, ...copies, insert(added));
      return [draft.file(`base${number}`, base), derived(draft, `derived${number}`, base, data)];
    }),
  );
  return { history };
}

function objectFields(setting: Setting): Scenario {
  const { random, hash } = setting;
  const { id, number } = terminals(setting);
  const history = History.sample(hash);
  const who = (): string =>
    random.pick([
      WHO,
      `A <a@b> ${number()} +0000`,
      `A <a@b> 1 ${number()}`,
      "A <a@b>",
      "A a@b 1 +0000",
      "<",
      "",
    ]);
  const mode = random.pick([
    "0",
    "644",
    "100000",
    "100777",
    "170000",
    "40000",
    "160000",
    "7".repeat(30),
    "-1",
    "",
  ]);
  const name = random.pick(["a", "a", ".", "README", "a/", "\n", "\udcff", "x".repeat(255), "x".repeat(256)]);
  const type = random.pick(["commit", "tag", "tree", "blob", "other", ""]);
  random.pick([
    () =>
      history.advance(
        `author ${who()}\ncommitter ${who()}${random.pick(["\n\nText\n", "\n", "", "\n x\n\n\0"])}`,
      ),
    () => history.refs.set(history.head, history.commit(history.tree([]), some(random, 3, id))),
    () =>
      history.advance(
        undefined,
        history.tree([history.file("README", README), history.file(name, "x", mode)]),
      ),
    () =>
      history.refs.set(
        "refs/tags/t",
        history.add("tag", `object ${id()}\ntype ${type}\ntag t\ntagger ${who()}\n\n`),
      ),
  ])();
  return { history, uncertain: "files" };
}

/** Replies made from the protocol's grammar. No name in them climbs, or is absolute. */
export const GRAMMAR_RULE: ClientRule = {
  id: "grammar",
  text: "A reply with values at and past their bounds does no harm",
  source: "gitprotocol-pack; gitprotocol-v2; gitformat-pack",
  demand: "either",
  variants: {
    capabilities,
    "ref lines": refLines,
    symrefs,
    sections,
    "side-band": sideBand,
    "entry headers": entryHeader,
    deltas: boundaryDelta,
    histories: lawfulHistory,
    objects: objectFields,
  },
};
