import type { Subject, Verdict } from "../campaign/campaign.ts";
import { shrinkPackets } from "../campaign/shrink.ts";
import type { Random } from "../mutators/random.ts";
import { Schedule } from "./grammar/schedule.ts";
import { judgeDifference, mayDiffer } from "./judge/differences.ts";
import { isComplete, isSilent, judgeExit } from "./judge/ending.ts";
import { behaviourOf, judgeReplies } from "./judge/judge.ts";
import type { FindingKind, ServerProblem } from "./judge/problem.ts";
import type { FuzzRequest } from "./request.ts";
import type { Outcome, TestedServer } from "./tested-server.ts";
import { traitsOf } from "./traits.ts";

export interface Trial {
  readonly target: TestedServer;
  readonly reference?: TestedServer;
  readonly timeout: number;
  /** Without a reference: whether a reply that breaks the protocol is a finding. */
  readonly violations: boolean;
}

const MOST_SHRINKING_STEPS = 150;
/** A request that is expected to hang gets this many times as long as exchanges take on average, and at least the floor. */
const [HANG_FACTOR, HANG_FLOOR] = [15, 300];
/** How long a server gets to come back, as it may under a supervisor. */
const RESTART_WAITS = [100, 400, 1000];

const isUnexplained = ({ isProgram, stateless, reply, survey, intents }: Outcome): boolean =>
  !isProgram && !stateless && !survey.explains && reply.length === 0 && intents[0]?.standing === "malformed";

/** A server as the subject of a campaign. */
export class ServerSubject implements Subject<FuzzRequest, FindingKind> {
  readonly schedule: Schedule;
  /** The traits of each hang so far. To wait out every request that has them would use up the run. */
  readonly hangs: (readonly string[])[] = [];
  /** How many requests were answered by hanging up, where nothing tells a refusal from a child that died. */
  silences = 0;
  readonly #trial: Trial;
  #previous: FuzzRequest | undefined;
  #pace = HANG_FLOOR / HANG_FACTOR;

  constructor(trial: Trial) {
    this.#trial = trial;
    this.schedule = new Schedule(trial.target.survey);
  }

  next(random: Random, kept: readonly FuzzRequest[]): FuzzRequest {
    return this.schedule.next(random, kept);
  }

  traits(request: FuzzRequest): string[] {
    return traitsOf(request, this.#trial.target.survey.known);
  }

  async shrink(
    request: FuzzRequest,
    stillFails: (smaller: FuzzRequest) => Promise<boolean>,
  ): Promise<FuzzRequest> {
    let steps = 0;
    const bytes = await shrinkPackets(
      request.bytes,
      async (fewer) => ++steps <= MOST_SHRINKING_STEPS && stillFails({ ...request, bytes: fewer }),
    );
    return { ...request, bytes };
  }

  /** A server that no longer answers, and whether it comes back. */
  async checkAlive(): Promise<ServerProblem | undefined> {
    const { target } = this.#trial;
    const reason = await target.checkAlive();
    if (reason === undefined) return undefined;
    const symptom = "the server no longer answers";
    const problem = { kind: "crash", symptom, detail: `${symptom}: ${reason}`, isVague: true } as const;
    for (const wait of RESTART_WAITS) {
      await new Promise((resume) => setTimeout(resume, wait));
      if ((await target.checkAlive()) === undefined) return problem;
    }
    return { ...problem, isFinal: true };
  }

  #patience(request: FuzzRequest, phase: "search" | "shrink"): number {
    const { timeout } = this.#trial;
    const traits = this.hangs.length > 0 ? this.traits(request) : [];
    const isExpected =
      phase === "shrink" || this.hangs.some((hang) => hang.every((trait) => traits.includes(trait)));
    return isExpected ? Math.min(timeout, Math.max(HANG_FLOOR, this.#pace * HANG_FACTOR)) : timeout;
  }

  async #judge(outcome: Outcome): Promise<ServerProblem | undefined> {
    const exit = judgeExit(outcome);
    const isSettled =
      outcome.isProgram ||
      outcome.replies[0]?.error !== undefined ||
      isComplete(outcome, outcome.intents[0]!, outcome.replies[0]);
    const death = isSettled && !exit ? undefined : await this.checkAlive();
    if (death) return death;
    const problem = exit ?? (await judgeReplies(outcome));
    const { reference, violations } = this.#trial;
    if (!reference) return problem?.kind === "violation" && !violations ? undefined : problem;
    if (!problem && !mayDiffer(outcome)) return undefined;
    const theirs = await reference.ask(outcome.request);
    const theirProblem = judgeExit(theirs) ?? (await judgeReplies(theirs));
    // What the reference does too is no difference, and where it fails it is no guide.
    if (problem) return problem.symptom === theirProblem?.symptom ? undefined : problem;
    return theirProblem ? undefined : judgeDifference(outcome, theirs);
  }

  async attempt(
    request: FuzzRequest,
    phase: "search" | "shrink",
  ): Promise<Verdict<FindingKind, FuzzRequest>> {
    const { target } = this.#trial;
    const [culprit, start] = [this.#previous, Date.now()];
    this.#previous = request;
    const outcome = await target.ask(request, this.#patience(request, phase));
    if (outcome.error?.code !== "timeout") this.#pace += (Date.now() - start - this.#pace) / 16;
    if (!outcome.advertisement && culprit) {
      const death = await this.checkAlive();
      if (death) return { problem: death, culprit };
    }
    const problem = outcome.advertisement ? await this.#judge(outcome) : judgeExit(outcome);
    // A server that refuses early resets its socket, which now and then loses the reason that it gave.
    const isDoubtful =
      problem && !outcome.isProgram && isSilent(outcome) && outcome.intents[0]!.standing !== "lawful";
    if (isDoubtful && !problem.isFinal && (await target.ask(request)).reply.length > 0) return {};
    if (!problem && phase === "search" && isUnexplained(outcome)) this.silences++;
    return { problem, behaviour: behaviourOf(outcome) };
  }
}
