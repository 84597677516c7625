import type { Intent } from "../intent.ts";
import { wantsOf } from "../intent-reader.ts";
import type { KnownObjects } from "../known-objects.ts";
import { type Reply, valuesAfter } from "../reply.ts";
import type { Outcome } from "../tested-server.ts";
import { type ServerProblem, violation } from "./problem.ts";

/** What a client has, by its own account. */
export function heldBy(intent: Intent, known: KnownObjects): Set<string> {
  const shallow = intent.all("shallow");
  return known.reach([...intent.all("have"), ...shallow], new Set(shallow));
}

/** Where the client's history ends once it has taken the reply. */
export function boundaryOf(intent: Intent, reply: Reply): Set<string> {
  const lifted = valuesAfter(reply, "unshallow");
  return new Set(
    [...intent.all("shallow"), ...valuesAfter(reply, "shallow")].filter((id) => !lifted.includes(id)),
  );
}

/** Whether a filter keeps an object that was not itself wanted. Undefined where that depends on the path to it. */
function keeps(
  filter: string | undefined,
  { type, content }: { type: string; content: Uint8Array },
): boolean | undefined {
  if (filter === undefined) return true;
  if (filter.includes("object:type")) return undefined;
  if (type === "commit" || type === "tag") return true;
  const [, limit, unit = ""] = /^blob:limit=(\d+)(.?)$/.exec(filter) ?? [];
  if (limit)
    return type === "tree" || content.length < Number(limit) * 1024 ** ["", "k", "m", "g"].indexOf(unit);
  return filter === "blob:none" ? type === "tree" : filter === "tree:0" ? false : undefined;
}

function judgeBoundary(
  { setting }: Outcome,
  intent: Intent,
  reply: Reply,
  wanted: Set<string>,
): ServerProblem | undefined {
  const { known, refs } = setting;
  const stranger = valuesAfter(reply, "unshallow").find((id) => !intent.all("shallow").includes(id));
  if (stranger) return violation("a commit was unshallowed that the client did not call shallow", stranger);
  if (intent.all("shallow").length > 0) return undefined;
  const boundary = boundaryOf(intent, reply);
  if (!intent.deepens)
    return boundary.size > 0 ? violation("the history was cut though no limit was given") : undefined;
  const commits = [...wanted].filter((id) => known.isCommit(id));
  const [depth, since] = [intent.all("deepen")[0], intent.all("deepen-since")[0]];
  if (depth !== undefined) {
    if (intent.has("deepen-relative")) return undefined;
    const depths = known.depths(wantsOf(intent, setting).map((id) => known.peel(id)));
    const beyond = commits.find((id) => depths.get(id)! > Number(depth));
    if (beyond) return violation("the history is deeper than was asked for", beyond);
    const early = [...boundary].find(
      (id) => depths.get(id)! < Number(depth) && known.get(id)?.parents.length,
    );
    return early ? violation("the history is shallower than was asked for", early) : undefined;
  }
  const excluded = known.reach(intent.all("deepen-not").map((name) => refs.get(name)!));
  const isOut = (id: string): boolean => excluded.has(id) || (known.get(id)?.time ?? 0) < Number(since ?? 0);
  const beyond = commits.find(isOut);
  if (beyond) return violation("the history goes past deepen-since or deepen-not", beyond);
  const early = [...boundary].find(
    (id) => known.get(id)?.parents.length && !known.get(id)!.parents.some(isOut),
  );
  return early ? violation("the history stops before deepen-since or deepen-not", early) : undefined;
}

/** Checks the objects sent for a lawful fetch, as far as the repository is known. */
export function judgeContents(
  outcome: Outcome,
  intent: Intent,
  reply: Reply,
  sent: ReadonlySet<string>,
): ServerProblem | undefined {
  const { setting, survey } = outcome;
  const { known, refs } = setting;
  if (survey.shallow.length > 0 || reply.lines.includes("packfile-uris")) return undefined;
  const wants = wantsOf(intent, setting);
  const [held, wanted] = [heldBy(intent, known), known.reach(wants, boundaryOf(intent, reply))];
  if (![...wanted].every((id) => known.has(id))) return undefined;
  const problem = judgeBoundary(outcome, intent, reply, wanted);
  if (problem) return problem;

  const [filter] = intent.all("filter");
  const describe = (id: string): string => `${known.get(id)?.type ?? "object"} ${id}`;
  const isHeldKnown = [...intent.all("have"), ...intent.all("shallow")].every(
    (id) => !known.has(id) || known.get(id)!.parents.every((parent) => known.has(parent)),
  );
  const missing = [...wanted].find((id) => !sent.has(id) && !held.has(id) && keeps(filter, known.get(id)!));
  if (missing && isHeldKnown)
    return violation("the pack lacks an object that the client needs", describe(missing));

  const tags = intent.has("include-tag")
    ? [...refs].filter(([name, id]) => name.startsWith("refs/tags/") && known.get(id)?.type === "tag")
    : [];
  const untagged = tags.find(([, id]) => sent.has(known.peel(id)) && !sent.has(id));
  if (untagged) return violation("include-tag left out a tag of an object in the pack", untagged[0]);

  // A deepening server may also send what lies below the client's old boundary.
  const allowed =
    intent.all("shallow").length > 0 ? known.reach([...wants, ...intent.all("shallow")]) : wanted;
  const isTag = (id: string): boolean =>
    intent.has("include-tag") && (known.get(id)?.type ?? "tag") === "tag";
  const extra = [...sent].find((id) => known.has(id) && !allowed.has(id) && !isTag(id));
  if (extra) return violation("the pack has an object that was not asked for", describe(extra));
  const named = new Set(wants.map((id) => known.peel(id)));
  const unfiltered = [...sent].find(
    (id) => known.has(id) && !named.has(id) && keeps(filter, known.get(id)!) === false,
  );
  return unfiltered
    ? violation("the pack has an object that the filter leaves out", describe(unfiltered))
    : undefined;
}
