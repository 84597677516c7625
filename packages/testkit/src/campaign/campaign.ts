import { checkpoint } from "@packwire/bytes";
import { Random } from "../mutators/random.ts";
import type { Corpus } from "./corpus.ts";

/** What went wrong in one case. */
export interface Problem<Kind extends string = string> {
  readonly kind: Kind;
  readonly detail: string;
  /** What it has in common with every other case of the same fault: the detail without its ids and numbers. */
  readonly symptom: string;
  /** Many faults look like this, as with a hang, so they are told apart by what is left of the case after shrinking. */
  readonly isVague?: boolean;
  /** The subject stays down. It would fail whatever came next, so the campaign ends and nothing is shrunk. */
  readonly isFinal?: boolean;
}

export interface Verdict<Kind extends string = string, Case = never> {
  readonly problem?: Problem<Kind>;
  /** An earlier case that is to blame, as when the subject died just after answering it. */
  readonly culprit?: Case;
  /** A summary of what the subject did. The first case with each is kept, to be mutated and for the corpus. */
  readonly behaviour?: string;
}

/** A program under test, and the cases for it. */
export interface Subject<Case, Kind extends string = string> {
  /** The next case, or undefined if there are no more. `kept` has one for each behaviour so far. */
  next(random: Random, kept: readonly Case[]): Case | undefined | Promise<Case | undefined>;
  /** While shrinking, it may wait less long for a hang. The smallest case is then tried once more in full. */
  attempt(item: Case, phase: "search" | "shrink"): Promise<Verdict<Kind, Case>>;
  shrink(item: Case, stillFails: (smaller: Case) => Promise<boolean>): Promise<Case>;
  /** What a case is made of, such as its keywords. A vague problem is a known one if its case has all of that one's. */
  traits(item: Case): readonly string[];
}

export interface Found<Case, Kind extends string = string> {
  readonly kind: Kind;
  readonly detail: string;
  /** Names the group. It is the same from run to run. */
  readonly cause: string;
  /** The smallest case that was found to show it. */
  readonly smallest: Case;
  /** The number of the first case that showed it, and how many did. */
  readonly run: number;
  count: number;
}

export interface CampaignOptions<Case, Kind extends string = string> {
  seed: number;
  /** The most cases to try, apart from those of the corpus. */
  runs: number;
  /** The most milliseconds to search for. Shrinking may take as long again. */
  duration: number;
  keepGoing?: boolean;
  corpus?: Corpus<Case>;
  signal?: AbortSignal;
  onFinding?: (found: Found<Case, Kind>) => void | Promise<void>;
}

const MOST_KEPT = 2000;
/** With `keepGoing`, one finding may take this share of the time for shrinking. */
const SHRINKING_SHARE = 1 / 4;

/** A message without what varies between cases of one fault: ids, numbers and quoted input. */
export function symptomOf(message: string): string {
  return message
    .replace(/(?<!\w)'.*'|".*"/g, "'…'")
    .replace(/\b[0-9a-f]{7,}\b|-?\d+/gi, "N")
    .slice(0, 200);
}

/** Tries cases until one fails or, with `keepGoing`, a bound is reached. Failures are grouped by cause, and shrunk. */
export async function runCampaign<Case, Kind extends string>(
  subject: Subject<Case, Kind>,
  options: CampaignOptions<Case, Kind>,
): Promise<{ runs: number; findings: Found<Case, Kind>[] }> {
  const { duration, keepGoing, corpus, signal } = options;
  const random = new Random(options.seed);
  const groups: { symptom: string; traits: readonly string[]; found: Found<Case, Kind> }[] = [];
  const behaviours = new Set<string>();
  const { findings: regressions = [], cases: inherited = [] } = (await corpus?.read()) ?? {};
  const kept = [...inherited];
  let [runs, end, shrinkingLeft] = [0, Date.now() + duration, duration];

  async function shrink(item: Case, problem: Problem<Kind>): Promise<[Case, Problem<Kind>]> {
    const start = Date.now();
    const limit = start + Math.min(shrinkingLeft, keepGoing ? duration * SHRINKING_SHARE : duration);
    const isSame = (other?: Problem<Kind>): other is Problem<Kind> =>
      other?.kind === problem.kind && other.symptom === problem.symptom;
    const smallest = await subject.shrink(
      item,
      async (smaller) => Date.now() < limit && isSame((await subject.attempt(smaller, "shrink")).problem),
    );
    const confirmed = smallest === item ? problem : (await subject.attempt(smallest, "search")).problem;
    shrinkingLeft -= Date.now() - start;
    end += Math.min(Date.now(), limit) - start;
    return isSame(confirmed) ? [smallest, confirmed] : [item, problem];
  }

  async function note(item: Case, problem: Problem<Kind>): Promise<void> {
    const symptom = `${problem.kind}: ${problem.symptom}`;
    const canShrink = shrinkingLeft > 0 && !problem.isFinal;
    const groupOf = (traits: readonly string[]): Found<Case, Kind> | undefined =>
      groups.find(
        (group) =>
          group.symptom === symptom && (!canShrink || group.traits.every((trait) => traits.includes(trait))),
      )?.found;
    let known = groupOf(subject.traits(item));
    if (!known) {
      const [smallest, { kind, detail }] = canShrink ? await shrink(item, problem) : [item, problem];
      const traits = problem.isVague ? [...new Set(subject.traits(smallest))].sort() : [];
      known = groupOf(traits);
      if (!known) {
        const cause = traits.length > 0 ? `${symptom} [${traits.join(", ")}]` : symptom;
        known = { kind, detail, cause, smallest, run: runs, count: 0 };
        groups.push({ symptom, traits, found: known });
        await corpus?.add("findings", cause, smallest);
        await options.onFinding?.(known);
      }
    }
    known.count++;
  }

  for (const most = regressions.length + options.runs; runs < most && Date.now() < end; ) {
    const item = regressions[runs] ?? (await subject.next(random, kept));
    if (item === undefined) break;
    const { problem, culprit = item, behaviour } = await subject.attempt(item, "search");
    runs++;
    await checkpoint(signal);
    if (problem) {
      await note(culprit, problem);
      if (!keepGoing || problem.isFinal) break;
    } else if (behaviour !== undefined && !behaviours.has(behaviour) && kept.length < MOST_KEPT) {
      behaviours.add(behaviour);
      if ((await corpus?.add("cases", behaviour, item)) ?? true) kept.push(item);
    }
  }
  return { runs, findings: groups.map(({ found }) => found) };
}
