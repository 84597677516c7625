import { quote } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import type { Session } from "@packwire/client";
import { readSideBand } from "@packwire/pktline";
import {
  decodeLsRefsResponse,
  encodeFetchArguments,
  encodeLsRefsArguments,
  type FetchArguments,
  type FetchResponse,
  type ListedRef,
  type LsRefsArguments,
  readFetchResponse,
} from "@packwire/protocol";
import {
  absentId,
  assume,
  demand,
  demandComplete,
  demandRefusal,
  type PackSummary,
  type Rule,
  summarize,
} from "./probe.ts";

const LS_REFS = "gitprotocol-v2, ls-refs";
const FETCH = "gitprotocol-v2, fetch";

async function listV2(session: Session, request: LsRefsArguments): Promise<ListedRef[]> {
  return decodeLsRefsResponse(
    await (await session.command("ls-refs", encodeLsRefsArguments(request))).readSection(),
    session.hash,
  );
}

async function fetchV2(
  session: Session,
  request: FetchArguments,
): Promise<FetchResponse & { pack?: PackSummary }> {
  const reader = await session.command("fetch", encodeFetchArguments(request));
  const response = await readFetchResponse(reader, session.hash);
  return response.packFollows
    ? {
        ...response,
        pack: await summarize(readSideBand(reader), session.hash, response.shallowInfo?.shallow),
      }
    : response;
}

export const V2_RULES: readonly Rule[] = [
  {
    id: "v2-capabilities",
    source: "gitprotocol-v2, Capability Advertisement",
    text: "Capabilities are well-formed, and include ls-refs and fetch",
    async check(probe) {
      const capabilities = new CapabilityList(2, (await probe.open(2)).advertisement.capabilities);
      for (const name of ["ls-refs", "fetch"])
        demand(capabilities.supports(name), `${name} is not advertised`);
    },
  },
  {
    id: "v2-ls-refs",
    source: LS_REFS,
    text: "ls-refs lists the refs that v0 does, with attributes only when they are asked for",
    async check(probe) {
      const { refs: inV0 } = (await probe.open(0)).advertisement;
      const session = await probe.open(2);
      const shown = (refs: readonly ListedRef[]): string =>
        refs
          .map(({ name, id, peeled }) => [name, id, peeled].join())
          .sort()
          .join("\n");
      demand(shown(await listV2(session, { peel: true })) === shown(inV0), "the two lists differ");
      demand(
        (await listV2(session, {})).every(({ id, peeled, target }) => id && !peeled && !target),
        "an attribute was sent unasked",
      );
    },
  },
  {
    id: "v2-ref-prefix",
    source: LS_REFS,
    text: "ref-prefix leaves out no ref that matches",
    async check(probe) {
      const session = await probe.open(2);
      const some = new Set(
        (await listV2(session, { prefixes: ["refs/hea", "refs/tags/"] })).map(({ name }) => name),
      );
      for (const { name } of await listV2(session, {}))
        demand(some.has(name) || !/^refs\/(?:hea|tags\/)/.test(name), `${quote(name)} was left out`);
    },
  },
  {
    id: "v2-unknown-command",
    source: "gitprotocol-v2, Command Request",
    text: "A command that was not advertised is an error",
    async check(probe) {
      const session = await probe.open(2);
      await demandRefusal(
        async () => (await session.command("no-such-command", [])).readSection(),
        "it was answered",
      );
    },
  },
  {
    id: "v2-clone",
    source: FETCH,
    text: "After done there are no acknowledgments, and the pack is complete",
    async check(probe) {
      const [session, tip] = await probe.openAtTip(2);
      const { acknowledgments, pack } = await fetchV2(session, { wants: [tip], done: true, ofsDelta: true });
      demand(!acknowledgments && pack, pack ? "acknowledgments were sent" : "no pack was sent");
      demandComplete(pack, tip);
    },
  },
  {
    id: "v2-negotiation",
    source: FETCH,
    text: "Only common haves are acknowledged, and a pack follows exactly when the server says ready",
    async check(probe) {
      const [session, tip] = await probe.openAtTip(2);
      for (const common of [[], [tip]]) {
        const { acknowledgments, packFollows } = await fetchV2(session, {
          wants: [tip],
          haves: [absentId(session), ...common],
        });
        demand(acknowledgments, "there is no acknowledgments section");
        demand(
          acknowledgments.ready === packFollows,
          packFollows ? "a pack came without ready" : "no pack came after ready",
        );
        // A server that is ready may leave its acknowledgments out.
        const expected = acknowledgments.ready && acknowledgments.common.length === 0 ? [] : common;
        demand(
          acknowledgments.common.join() === expected.join(),
          `it acknowledged ${quote(acknowledgments.common.join())}`,
        );
      }
    },
  },
  {
    id: "v2-unknown-want",
    source: FETCH,
    text: "A want that the server does not have gets no pack",
    async check(probe) {
      const session = await probe.open(2);
      await demandRefusal(
        () => fetchV2(session, { wants: [absentId(session)], done: true }),
        "it was answered",
      );
    },
  },
  {
    id: "v2-shallow",
    source: FETCH,
    text: "deepen 1 gives one commit, and shallow-info says so",
    async check(probe) {
      const [session, tip] = await probe.openAtTip(2);
      assume(session.advertisement.capabilities.supports("fetch", "shallow"), "shallow is not advertised");
      const { pack, shallowInfo } = await fetchV2(session, { wants: [tip], deepen: 1, done: true });
      demand(
        shallowInfo && pack?.counts.commit === 1,
        shallowInfo ? `the pack has ${pack?.counts.commit} commits` : "there is no shallow-info",
      );
      demandComplete(pack, tip);
    },
  },
];
