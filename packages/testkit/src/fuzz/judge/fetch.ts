import type { Intent } from "../intent.ts";
import { isAbsent } from "../known-objects.ts";
import { type Reply, textLines, valuesAfter } from "../reply.ts";
import type { Outcome } from "../tested-server.ts";
import { judgeContents } from "./pack-contents.ts";
import { type ServerProblem, violation } from "./problem.ts";

const SECTIONS = ["acknowledgments", "shallow-info", "wanted-refs", "packfile-uris", "packfile"];
const V0_LINE = /^(NAK|ACK [0-9a-f]+( (continue|common|ready))?|(un)?shallow [0-9a-f]+)$/;

export const acknowledged = (reply: Reply): string[] =>
  valuesAfter(reply, "ACK").map((line) => line.split(" ")[0]!);

function judgeSections({ setting }: Outcome, intent: Intent, reply: Reply): ServerProblem | undefined {
  const lines = textLines(reply);
  const sections = lines.filter((line) => SECTIONS.includes(line));
  // The grammar has wanted-refs after shallow-info, and git sends it before.
  const ordered = sections.filter((name) => name !== "wanted-refs");
  if (ordered.join() !== SECTIONS.filter((name) => ordered.includes(name)).join())
    return violation("the sections are out of order", sections.join(", "));
  const negotiates = sections.includes("acknowledgments");
  if (intent.has("done") && negotiates) return violation("acknowledgments were sent after done");
  if (lines.includes("ready") && intent.has("wait-for-done"))
    return violation("ready was sent despite wait-for-done");
  if (negotiates && lines.includes("ready") !== sections.includes("packfile"))
    return violation("ready and the pack did not come together");
  if (lines.includes("NAK") && acknowledged(reply).length > 0) return violation("both NAK and ACK were sent");
  const unknown = acknowledged(reply).find(isAbsent);
  if (unknown) return violation("an object that the server lacks was acknowledged", unknown);
  const wrong = intent.all("want-ref").find((name) => !lines.includes(`${setting.refs.get(name)} ${name}`));
  if (reply.pack && wrong !== undefined)
    return violation("wanted-refs lacks a ref or has another id for it", wrong);
  if (intent.has("sideband-all") && reply.plainLines > 0) return violation("sideband-all was not obeyed");
  return undefined;
}

function judgeV0Lines(intent: Intent, reply: Reply): ServerProblem | undefined {
  const lines = textLines(reply);
  const stray = lines.find((line) => !V0_LINE.test(line));
  if (stray !== undefined) return violation("a line is not in the grammar", stray.slice(0, 80));
  if (!lines.some((line) => /^(ACK|NAK)/.test(line))) return violation("neither ACK nor NAK was sent");
  const allowed = intent.has("multi_ack_detailed")
    ? ["common", "ready"]
    : intent.has("multi_ack")
      ? ["continue"]
      : [];
  const status = valuesAfter(reply, "ACK")
    .map((line) => line.split(" ")[1])
    .find((word) => word && !allowed.includes(word));
  if (status) return violation("an ACK is of a mode that was not asked for", status);
  // While a server is ready it acknowledges anything, but never as common or last.
  const unknown = valuesAfter(reply, "ACK").find((line) => isAbsent(line) && !/continue|ready/.test(line));
  if (unknown) return violation("an object that the server lacks was acknowledged", unknown);
  const limit = intent.has("side-band-64k") ? Infinity : intent.has("side-band") ? 1000 : 0;
  if (reply.longest > limit)
    return violation("the side-band is wider than was asked for", `${reply.longest} bytes`);
  if (reply.pack && limit > 0 && reply.longest === 0) return violation("the side-band was not used");
  return undefined;
}

/** Checks a complete reply to a fetch that fits the grammar. */
export function judgeFetch(outcome: Outcome, intent: Intent, reply: Reply): ServerProblem | undefined {
  const { pack } = reply;
  if (pack && intent.all("want").some(isAbsent))
    return violation("a pack was sent for an object that the server lacks");
  if (intent.standing !== "lawful") return undefined;
  const problem =
    outcome.dialect === "v2" ? judgeSections(outcome, intent, reply) : judgeV0Lines(intent, reply);
  if (problem) return problem;
  const [haves, acks] = [new Set(intent.all("have")), acknowledged(reply)];
  const stranger = acks.find((id) => !haves.has(id));
  if (stranger) return violation("an object that the client did not name was acknowledged", stranger);
  const mustAnswer = outcome.dialect === "v0" || !intent.has("done");
  if (
    mustAnswer &&
    acks.length === 0 &&
    !reply.lines.includes("ready") &&
    [...haves].some((id) => !isAbsent(id))
  )
    return violation("no common commit was acknowledged");
  if (!pack) return intent.has("done") ? violation("no pack was sent after done") : undefined;
  if (intent.has("no-progress") && /\d+%/.test(reply.progress))
    return violation("progress was sent despite no-progress");
  if (pack.hasOffsetDeltas && !intent.has("ofs-delta"))
    return violation("the pack has ofs-deltas, which were not asked for");
  if (pack.isThin && !intent.has("thin-pack")) return violation("the pack is thin, which was not asked for");
  return pack.state === "sound" ? judgeContents(outcome, intent, reply, pack.ids) : undefined;
}
