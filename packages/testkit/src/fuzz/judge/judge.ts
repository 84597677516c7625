import { symptomOf } from "../../campaign/campaign.ts";
import type { Intent } from "../intent.ts";
import { type Reply, textLines } from "../reply.ts";
import type { Outcome } from "../tested-server.ts";
import { isComplete, judgeEnding } from "./ending.ts";
import { judgeFetch } from "./fetch.ts";
import { judgeRefs, judgeSizes } from "./listings.ts";
import { type ServerProblem, violation } from "./problem.ts";
import { judgeMoves, judgeReport } from "./push.ts";

function judgeReply(outcome: Outcome, intent: Intent, reply: Reply): ServerProblem | undefined {
  const { pack } = reply;
  if (pack?.state === "broken") return violation("the pack is broken", pack.fault);
  if (pack?.trailing) return violation("bytes follow the pack", `${pack.trailing}`);
  if (intent.standing === "malformed") return undefined;
  if (intent.command === "fetch") return judgeFetch(outcome, intent, reply);
  if (intent.command === "push") return judgeReport(outcome, intent, reply);
  if (intent.command === "ls-refs") return judgeRefs(outcome, intent, reply);
  return intent.command === "object-info" && intent.standing === "lawful"
    ? judgeSizes(outcome, intent, reply)
    : undefined;
}

/** What is wrong with a server's replies, where the protocol leaves no doubt. */
export async function judgeReplies(outcome: Outcome): Promise<ServerProblem | undefined> {
  if (outcome.overflowed || outcome.survey.isMute) return undefined;
  for (const [index, intent] of outcome.intents.entries()) {
    const reply = outcome.replies[index];
    const isWhole = reply && isComplete(outcome, intent, reply);
    const problem =
      judgeEnding(outcome, intent, reply) ??
      (intent.standing === "malformed" ? undefined : await judgeMoves(outcome, intent)) ??
      (isWhole ? judgeReply(outcome, intent, reply) : undefined);
    if (problem || !isWhole) return problem;
  }
  return undefined;
}

/** The shape of an outcome. A request that gives a new one has reached new code. */
export function behaviourOf({ dialect, replies: [reply], error }: Outcome): string {
  const kinds = reply ? textLines(reply).map((line) => /^(?:[a-z-]+|ACK|NAK)(?= |$)/.exec(line)?.[0]) : [];
  const reason = symptomOf(reply?.error ?? error?.message ?? "")
    .split(" ", 8)
    .join(" ")
    .replace(/[^ -~].*/s, "")
    .slice(0, 60);
  return [
    dialect,
    ...new Set(kinds.filter((kind) => kind && kind.length < 20)),
    reply?.pack && "pack",
    reason,
  ]
    .filter(Boolean)
    .join(" ");
}
