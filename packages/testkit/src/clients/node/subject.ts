import { availableParallelism } from "node:os";
import { type Problem, type Subject, symptomOf } from "../../campaign/campaign.ts";
import { shrinkPackets } from "../../campaign/shrink.ts";
import { Random } from "../../mutators/random.ts";
import { NO_REPOSITORY } from "../clone-check.ts";
import { isRandom, nameOf, type Recipe, schedule } from "../fuzz/cases.ts";
import { LookAhead } from "../fuzz/look-ahead.ts";
import { type ClientCase, encodeCase, scriptOfCase } from "../fuzz/replay-file.ts";
import { purposeOf } from "../script.ts";
import type { Client, ClientFailure, Trial } from "./client.ts";

type Kind = ClientFailure["kind"];

const MOST_AT_ONCE = 4;
const LOOK_AHEAD = 32;

/** A crash is known by its place, and a success that left nothing by that. Anything else is known by the rule that it broke. */
function problemOf(item: ClientCase, { failure }: Trial): Problem<Kind> | undefined {
  if (!failure) return undefined;
  const { kind, detail, place } = failure;
  const cause = detail.endsWith(NO_REPOSITORY) ? NO_REPOSITORY : place;
  const symptom = cause ?? (isRandom(item) ? `${nameOf(item)}: ${symptomOf(detail)}` : item.rule);
  return { kind, detail: `${detail} [${nameOf(item)}]`, symptom };
}

function withTranscript(item: ClientCase, { exchanges, expectation }: Trial): ClientCase {
  const replies = exchanges.map(({ request, reply }) => ({ to: purposeOf(request), ...reply }));
  return isRandom(item) && expectation ? { ...item, transcript: { expectation, replies } } : item;
}

/** The client, and the cases for it. */
export class ClientSubject implements Subject<ClientCase, Kind> {
  readonly sent: Recipe[] = [];
  readonly unasked: Recipe[] = [];
  /** The last run of each case that showed a problem. */
  readonly failed: WeakMap<ClientCase, Trial> = new WeakMap();
  readonly ahead: LookAhead<ClientCase, Trial>;
  readonly #client: Client;
  /** Rules under which a hang has been confirmed. */
  readonly #hung = new Set<string>();
  #kept: readonly ClientCase[] = [];
  #taken: { item: ClientCase; result: Promise<Trial> } | undefined;
  #runsLeft: number;

  constructor(client: Client, seed: number, runs: number) {
    this.#client = client;
    this.#runsLeft = runs;
    const cases = schedule(new Random(seed), () => this.#kept);
    this.ahead = new LookAhead(
      cases,
      (item) => this.#run(item),
      Math.min(availableParallelism(), MOST_AT_ONCE),
    );
  }

  next(_: Random, kept: readonly ClientCase[]): ClientCase {
    this.#kept = kept;
    this.#taken = this.ahead.take(Math.min(this.#runsLeft--, LOOK_AHEAD));
    return this.#taken.item;
  }

  async attempt(item: ClientCase): Promise<{ problem?: Problem<Kind>; behaviour: string }> {
    const started = this.#taken?.item === item ? this.#taken.result : undefined;
    this.#taken = undefined;
    const trial = await (started ?? this.#run(item));
    if (started) (trial.expectation ? this.sent : this.unasked).push(item);
    if (trial.failure) this.failed.set(item, trial);
    return { problem: problemOf(item, trial), behaviour: symptomOf(trial.refusal ?? "cloned") };
  }

  /** First the dialect goes. Then, for a random case that crashed the client, packets and words of the last reply. */
  async shrink(item: ClientCase, stillFails: (smaller: ClientCase) => Promise<boolean>): Promise<ClientCase> {
    const plainer = { ...item, dialect: undefined };
    let smallest = item.dialect && !item.transcript && (await stillFails(plainer)) ? plainer : item;
    const trial = this.failed.get(smallest)!;
    const { transcript } = withTranscript(smallest, trial);
    const last = transcript?.replies.at(-1);
    if (!transcript || !last || trial.failure?.kind !== "crash") return smallest;
    await shrinkPackets(last.body, async (body) => {
      const replies = transcript.replies.with(-1, { ...last, body });
      const smaller = { ...smallest, transcript: { ...transcript, replies } };
      if (await stillFails(smaller)) smallest = smaller;
      return smallest === smaller;
    });
    return smallest;
  }

  traits(): readonly string[] {
    return [];
  }

  encode(item: ClientCase, note: string): Uint8Array {
    const trial = this.failed.get(item);
    return encodeCase(trial ? withTranscript(item, trial) : item, note);
  }

  async #run(item: ClientCase): Promise<Trial> {
    const isHasty = this.#hung.has(item.rule);
    const trial = await this.#client.run((outside) => scriptOfCase(item, outside), { isHasty });
    if (trial.failure?.kind === "hang") this.#hung.add(item.rule);
    return trial;
  }
}
