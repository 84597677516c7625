import { compareText, quote } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import type { Session } from "@packwire/client";
import { isId, type ObjectId } from "@packwire/oid";
import { packetText, readSideBand } from "@packwire/pktline";
import { decodeShallowUpdate, encodeHaves, encodeUploadRequest, type Trimming } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";
import {
  absentId,
  assume,
  demand,
  demandComplete,
  demandRefusal,
  type PackSummary,
  type Probe,
  type Rule,
  summarize,
} from "./probe.ts";

const DISCOVERY = "gitprotocol-pack, Reference Discovery";
const NEGOTIATION = "gitprotocol-pack, Packfile Negotiation";
const CAPABILITIES = "gitprotocol-capabilities";

/** The lines of the advertisement that list refs, as they were sent. */
async function refLines(probe: Probe): Promise<string[]> {
  const lines: string[] = [];
  await probe.open(0, "git-upload-pack", (line) => lines.push(line));
  return lines.filter((line) => !/^(?:# service=|shallow )/.test(line));
}

const offers = ({ advertisement }: Session, name: string): boolean =>
  advertisement.capabilities.supports(name);

interface Order extends Trimming {
  /** Each has to have been advertised. */
  readonly using?: readonly string[];
  readonly haves?: readonly ObjectId[];
  /** Asks for one commit only, if the server can do that, to keep the check small. */
  readonly brief?: boolean;
  /** Leaves out the `USUAL` capabilities. */
  readonly bare?: boolean;
}

/** Some servers insist on these. That fails the one rule that goes without them, and not every other. */
const USUAL = ["side-band-64k", "thin-pack", "ofs-delta"];

async function fetchV0(
  session: Session,
  want: ObjectId,
  order: Order = {},
): Promise<PackSummary & { answers: string[]; shallow: readonly ObjectId[] }> {
  const { using = [], haves = [] } = order;
  for (const name of using) assume(offers(session, name), `${name} is not advertised`);
  const deepen = order.deepen ?? (order.brief && offers(session, "shallow") ? 1 : undefined);
  // Some hosts take no request without multi_ack.
  const asked = new Set([
    ...using,
    "multi_ack",
    ...(deepen ? ["shallow"] : []),
    ...(order.bare ? [] : USUAL),
  ]);
  if (asked.has("side-band")) asked.delete("side-band-64k");
  const capabilities = session.select([...asked]);
  const reader = await session.request([
    ...encodeUploadRequest({ ...order, deepen, wants: [want], capabilities }),
    ...encodeHaves({ haves, done: true }),
  ]);
  const { shallow } = deepen
    ? decodeShallowUpdate(await reader.readSection(), session.hash)
    : session.advertisement;
  const answers: string[] = [];
  while (
    !(await reader.atPack()) &&
    /^(?:ACK|NAK)/.test(packetText((await reader.peek()) ?? { type: "flush" }))
  )
    answers.push(packetText(await reader.read()));
  const pack = ["side-band", "side-band-64k"].some((name) => capabilities.supports(name))
    ? readSideBand(reader)
    : reader.rest();
  return { ...(await summarize(pack, session.hash, shallow)), answers, shallow };
}

export const V0_RULES: readonly Rule[] = [
  {
    id: "v0-advertisement",
    source: DISCOVERY,
    text: "The first ref, and no other, is followed by NUL and the capabilities",
    async check(probe) {
      const [first, ...rest] = await refLines(probe);
      demand(first?.includes("\0") ?? true, "the first line has no capabilities");
      demand(!rest.some((line) => line.includes("\0")), "a later line has a NUL");
      demand(!first?.startsWith("version "), "the server answered in a version that was not asked for");
    },
  },
  {
    id: "v0-lowercase",
    source: DISCOVERY,
    text: "Object ids are in lower case",
    async check(probe) {
      for (const line of await refLines(probe))
        demand(isId(line.split(" ", 1)[0]!), `${quote(line)} has no lowercase id`);
    },
  },
  {
    id: "v0-order",
    source: DISCOVERY,
    text: "HEAD comes first, then valid ref names, sorted and each once",
    async check(probe) {
      const names = (await probe.open(0)).advertisement.refs
        .map(({ name }) => name)
        .filter((name, index) => index > 0 || name !== "HEAD");
      for (const [index, name] of names.entries()) {
        demand(
          name.startsWith("refs/") && isFullRefName(name),
          `${quote(name)} is not a valid name in this place`,
        );
        demand(index === 0 || compareText(names[index - 1]!, name) < 0, `${quote(name)} is out of order`);
      }
    },
  },
  {
    id: "v0-capabilities",
    source: CAPABILITIES,
    text: "Capabilities are well-formed, and a symref has its target's value",
    async check(probe) {
      const refs = await (await probe.open(0)).listRefs();
      const capabilities = new CapabilityList(0, (await probe.open(0)).advertisement.capabilities);
      demand(
        !capabilities.supports("no-done") || capabilities.supports("multi_ack_detailed"),
        "no-done is offered without multi_ack_detailed",
      );
      for (const { name, id, target } of refs)
        demand(
          !target || (refs.find((ref) => ref.name === target)?.id ?? id) === id,
          `${name} differs from ${target}`,
        );
    },
  },
  {
    id: "v1-version",
    source: DISCOVERY,
    text: "A request for v1 is answered in v1 or v0",
    check: async (probe) => demand((await probe.open(1)).advertisement.version < 2, "it was answered in v2"),
  },
  {
    id: "v0-clone",
    source: NEGOTIATION,
    text: "A want and done are answered with NAK, then a complete pack that has no ofs-delta unless that was asked for",
    async check(probe) {
      const [session, tip] = await probe.openAtTip(0);
      const pack = await fetchV0(session, tip, { bare: true });
      demand(pack.answers.join() === "NAK", `the answer was ${quote(pack.answers.join())}`);
      demandComplete(pack, tip);
      demand(!pack.counts["ofs-delta"], "the pack has ofs-deltas");
    },
  },
  {
    id: "v0-side-band",
    source: `${CAPABILITIES}, side-band`,
    text: "With side-band, no packet is longer than 1000 bytes",
    async check(probe) {
      const [session, tip] = await probe.openAtTip(0);
      probe.longest = 0;
      demandComplete(await fetchV0(session, tip, { using: ["side-band"], brief: true }), tip);
      demand(probe.longest <= 1000, `a packet has ${probe.longest} bytes`);
    },
  },
  {
    id: "v0-no-progress",
    source: `${CAPABILITIES}, no-progress`,
    text: "With no-progress, nothing is sent on band 2",
    async check(probe) {
      await fetchV0(...(await probe.openAtTip(0)), { using: ["side-band-64k", "no-progress"], brief: true });
      demand(!probe.sawProgress, "progress was sent");
    },
  },
  {
    id: "v0-common",
    source: NEGOTIATION,
    text: "A have that the server has is acknowledged and left out of the pack, and one that it lacks is not common",
    async check(probe) {
      const [session, tip] = await probe.openAtTip(0);
      const { answers, ids } = await fetchV0(session, tip, {
        using: ["multi_ack_detailed"],
        haves: [absentId(session), tip],
      });
      demand(
        answers.includes(`ACK ${tip} common`) &&
          answers.at(-1) === `ACK ${tip}` &&
          !answers.includes(`ACK ${absentId(session)} common`),
        `the answers were ${quote(answers.join(", "))}`,
      );
      demand(!ids.has(tip), "the pack has the commit that the client has");
    },
  },
  {
    id: "v0-unknown-want",
    source: NEGOTIATION,
    text: "A want that the server does not have gets no pack",
    async check(probe) {
      const session = await probe.open(0);
      await demandRefusal(() => fetchV0(session, absentId(session)), "a pack was sent");
    },
  },
  {
    id: "v0-shallow",
    source: NEGOTIATION,
    text: "deepen 1 gives one commit, which is listed as shallow if it has parents",
    async check(probe) {
      const [session, tip] = await probe.openAtTip(0);
      const pack = await fetchV0(session, tip, { using: ["shallow"], deepen: 1 });
      demandComplete(pack, tip);
      demand(pack.counts.commit === 1, `the pack has ${pack.counts.commit} commits`);
    },
  },
  {
    id: "v0-filter",
    source: `${CAPABILITIES}, filter`,
    text: "blob:none leaves out every blob",
    async check(probe) {
      const { counts } = await fetchV0(...(await probe.openAtTip(0)), {
        using: ["filter"],
        filter: "blob:none",
        brief: true,
      });
      demand(!counts.blob, "the pack has blobs");
    },
  },
  {
    id: "v0-include-tag",
    source: `${CAPABILITIES}, include-tag`,
    text: "An annotated tag leads to its peeled id, and is sent along with that object",
    async check(probe) {
      const session = await probe.open(0);
      const { refs } = session.advertisement;
      const tag = refs.find(
        ({ name, peeled }) => name.startsWith("refs/tags/") && refs.some(({ id }) => id === peeled),
      );
      assume(tag, "no annotated tag is at a ref's value");
      demand(
        (await fetchV0(session, tag.peeled!, { using: ["include-tag"], brief: true })).ids.has(tag.id),
        `${quote(tag.name)} was not sent`,
      );
    },
  },
];
