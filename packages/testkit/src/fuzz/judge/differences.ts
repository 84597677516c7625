import { decodeText, quote } from "@packwire/bytes";
import type { CapabilityList } from "@packwire/capabilities";
import type { Intent } from "../intent.ts";
import { type Reply, textLines, valuesAfter } from "../reply.ts";
import { differingNames } from "../scratch-refs.ts";
import type { Outcome } from "../tested-server.ts";
import { isComplete, isSilent, mayBeLost, reasonOf } from "./ending.ts";
import { acknowledged } from "./fetch.ts";
import { isAskedFor } from "./listings.ts";
import { boundaryOf, heldBy } from "./pack-contents.ts";
import { refusal, type ServerProblem, vague } from "./problem.ts";

/** The words in a request that rely on a feature, where they are not its name. */
const USES: Record<string, readonly string[]> = {
  "ref-in-want": ["want-ref"],
  shallow: ["shallow", "deepen"],
  "delete-refs": [` ${"0".repeat(40)}`],
};

function featuresOf(capabilities: CapabilityList): Set<string> {
  const hasFeatures = (name: string): boolean =>
    capabilities.version === 2 && ["fetch", "ls-refs"].includes(name);
  return new Set(
    [...capabilities]
      .flatMap(({ name, value = "" }) => [name, ...(hasFeatures(name) ? value.split(" ") : [])])
      .filter(Boolean),
  );
}

/** Whether the two servers were asked the same thing, given what each advertises and how each is reached. */
function isComparable(ours: Outcome, theirs: Outcome): boolean {
  if (ours.dialect !== theirs.dialect || ours.overflowed || theirs.overflowed || !theirs.advertisement)
    return false;
  const [a, b] = [featuresOf(ours.setting.capabilities), featuresOf(theirs.setting.capabilities)];
  const text = decodeText(ours.request.bytes);
  const onlyOne = [...a, ...b].filter((name) => a.has(name) !== b.has(name));
  if (onlyOne.some((name) => (USES[name] ?? [name]).some((word) => text.includes(word)))) return false;
  if (ours.stateless === theirs.stateless || ours.dialect === "push") return true;
  // A stateless server answers one round, and another goes on.
  const [intent] = ours.intents;
  return ours.intents.length === 1 && intent!.isWhole && intent!.rounds === 0;
}

/** What the protocol fixes of a complete reply, as sets of lines by what they are. */
function essenceOf(
  { setting: { known }, dialect }: Outcome,
  intent: Intent,
  reply: Reply,
  isReference = false,
): Record<string, Iterable<string>> {
  const lines = textLines(reply);
  if (intent.command === "object-info") return { "the sizes": lines.filter((line) => / \d+$/.test(line)) };
  if (intent.command === "ls-refs") {
    const listed = lines
      .map((line) => line.split(" "))
      .filter(([, name = ""]) => isAskedFor(intent, name) && !name.includes("packwire-fuzz"));
    return {
      "the refs": listed.map(([id, name, ...attributes]) => [id, name, ...attributes.sort()].join(" ")),
    };
  }
  if (dialect === "push") return { "the report": valuesAfter(reply, "ok").map((name) => `ok ${name}`) };
  // Git takes a depth modulo 2^32.
  if (isReference && Number(intent.all("deepen")[0]) >= 2 ** 32 && valuesAfter(reply, "shallow").length > 0)
    return {};
  // A server need not acknowledge what an earlier acknowledgement implies, nor anything once it is ready.
  const implied = known.reach(acknowledged(reply));
  const isExhaustive = intent.standing === "lawful" && !lines.some((line) => line.endsWith("ready"));
  const negotiation: Record<string, string[]> = isExhaustive
    ? { "the acknowledged commits": intent.all("have").filter((id) => known.has(id) && implied.has(id)) }
    : {};
  if (reply.pack?.state !== "sound" || lines.includes("packfile-uris")) return negotiation;
  const held = heldBy(intent, known);
  // To call a commit without parents shallow changes nothing.
  const boundary = [...boundaryOf(intent, reply)].filter((id) => known.get(id)?.parents.length);
  // A server may send trees and blobs that the client has, and with them their tags.
  const isFixed = (id: string): boolean => {
    if (held.size === 0) return true;
    if (!known.has(id)) return false;
    return (
      !held.has(known.peel(id)) ||
      (known.isCommit(id) &&
        intent.standing === "lawful" &&
        intent.all("shallow").length === 0 &&
        !intent.deepens)
    );
  };
  return {
    ...negotiation,
    "the shallow commits": boundary,
    "the objects in the pack": [...reply.pack.ids]
      .filter(isFixed)
      .map((id) => `${known.get(id)?.type ?? "object"} ${id}`),
  };
}

function compareLines(
  what: string,
  ours: Iterable<string>,
  theirs: Iterable<string>,
): ServerProblem | undefined {
  const [a, b] = [new Set(ours), new Set(theirs)];
  const [extra, missing] = [[...a].filter((line) => !b.has(line)), [...b].filter((line) => !a.has(line))];
  const list = ([first, ...others]: string[], whose: string): string[] =>
    first === undefined
      ? []
      : [`only the ${whose} has ${quote(first)}${others.length > 0 ? ` and ${others.length} more` : ""}`];
  const particulars = [...list(extra, "target"), ...list(missing, "reference")].join("; ");
  return particulars ? vague("difference", `the two differ in ${what}`, particulars) : undefined;
}

/** Whether the server did what it was asked. */
function isAccepted(outcome: Outcome, intent: Intent, reply: Reply | undefined): boolean {
  const { moved } = outcome;
  if (!moved) return isComplete(outcome, intent, reply);
  const changed = differingNames(moved.before, moved.after);
  return (
    changed.length > 0 &&
    (!intent.has("atomic") || intent.refCommands.every(({ name }) => changed.includes(name)))
  );
}

/** False if no answer of the reference's could make a difference: the target refused a malformed request, and said why. */
export function mayDiffer(ours: Outcome): boolean {
  const [intent] = ours.intents;
  const isUnmoved = !ours.moved || differingNames(ours.moved.before, ours.moved.after).length === 0;
  return (
    intent!.standing !== "malformed" ||
    !isUnmoved ||
    isSilent(ours) ||
    isAccepted(ours, intent!, ours.replies[0])
  );
}

/** Where the target's outcome is not the reference's. It may be stricter with a malformed request, but not laxer. */
export function judgeDifference(ours: Outcome, theirs: Outcome): ServerProblem | undefined {
  if (!isComparable(ours, theirs)) return undefined;
  // One that could not be put back makes pushes to it differ.
  if (
    ours.moved &&
    theirs.moved &&
    differingNames(ours.moved.before, theirs.moved.before).some((name) =>
      decodeText(ours.request.bytes).includes(name),
    )
  )
    return undefined;
  for (const [index, intent] of ours.intents.entries()) {
    const [mine, other] = [ours.replies[index], theirs.replies[index]];
    const [isTaken, isTakenThere] = [isAccepted(ours, intent, mine), isAccepted(theirs, intent, other)];
    const isMalformed = intent.standing === "malformed";
    const reason = (outcome: Outcome, reply?: Reply): string =>
      reasonOf(outcome, reply) ??
      (reply && valuesAfter(reply, "ng")[0]?.replace(/^\S* /, "").slice(0, 200)) ??
      "no reason";
    if (
      isTaken !== isTakenThere &&
      (intent.isOptional || (!theirs.moved && mayBeLost(theirs) && other?.error === undefined))
    )
      return undefined;
    if (isTaken && !isTakenThere)
      return vague(
        "difference",
        `the target accepts a${isMalformed ? " malformed" : ""} request that the reference refuses`,
        reason(theirs, other),
      );
    if (!isTaken && isTakenThere && !isMalformed)
      return refusal(
        "difference",
        "the target refuses a request that the reference accepts",
        reason(ours, mine),
      );
    // Git gives no reason for most refusals, so its silence says nothing beside a server that always gives one.
    if (
      isSilent(ours) &&
      !isTaken &&
      other?.error !== undefined &&
      (ours.survey.explains || !theirs.survey.explains)
    )
      return vague(
        "difference",
        "the target hung up without a word where the reference gives a reason",
        quote(other.error),
      );
    if (!isTaken || !isTakenThere || isMalformed) return undefined;
    const moves = ({ moved }: Outcome): string[] =>
      moved
        ? differingNames(moved.before, moved.after).map(
            (name) => `${name} ${moved.after.get(name) ?? "deleted"}`,
          )
        : [];
    const [a, b] = [essenceOf(ours, intent, mine!), essenceOf(theirs, intent, other!, true)];
    for (const what of Object.keys(a)) {
      const problem = b[what] && compareLines(what, a[what]!, b[what]);
      if (problem) return problem;
    }
    if (ours.moved) return compareLines("the refs that moved", moves(ours), moves(theirs));
  }
  return undefined;
}
