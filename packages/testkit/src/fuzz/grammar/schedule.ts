import { isGitError } from "@packwire/bytes";
import { mutateBytes } from "../../mutators/bytes.ts";
import { mutatePackets } from "../../mutators/packets.ts";
import type { Random } from "../../mutators/random.ts";
import type { Coverage } from "../../report/fuzz-report.ts";
import type { FuzzRequest } from "../request.ts";
import type { Survey } from "../survey.ts";
import { commandProductions } from "./commands.ts";
import { type Draft, encodeDraft, type Form, type Production } from "./draft.ts";
import { fetchProductions } from "./fetch.ts";
import { framingProductions } from "./framing.ts";
import type { Ground } from "./landmarks.ts";
import { landmarksOf } from "./landmarks.ts";
import { pushProductions } from "./push.ts";
import { dialectOf, plainDraft, variedDraft } from "./valid-requests.ts";

type Variant = readonly [Production, label: string];

/** While variants are still to be sent, one request in this many is a valid one that combines features. */
const VARIED_EVERY = 6;
const FORM_WEIGHTS: readonly Form[] = [
  "v0 fetch",
  "v2 fetch",
  "v0 fetch",
  "v2 fetch",
  "v2 fetch",
  "push",
  "push",
  "ls-refs",
  "object-info",
];

/**
 * The order of requests. First comes every production's first variant, then every one's second, and so on, each in a
 * request that is otherwise plain. After that, variants go into varied requests, and requests are mutated.
 */
export class Schedule {
  readonly #ground: Ground;
  readonly #productions: readonly Production[];
  readonly #variants: readonly Variant[];
  readonly #forms: readonly Form[];
  readonly #sent = new Map<Production, string[]>();
  #swept = 0;
  #count = 0;

  constructor(survey: Survey) {
    const ground = { ...survey, ...landmarksOf(survey) };
    this.#ground = ground;
    this.#productions = [
      ...fetchProductions(ground),
      ...commandProductions(ground),
      ...pushProductions(ground),
      ...framingProductions(),
    ];
    this.#forms = FORM_WEIGHTS.filter((form) => !this.#obstacleTo(form));
    this.#variants = this.#productions
      .filter(({ form }) => !this.#obstacleTo(form))
      .flatMap((production) =>
        Object.keys(production.variants).map((label, rank) => ({ production, label, rank })),
      )
      .sort((a, b) => a.rank - b.rank)
      .map(({ production, label }) => [production, label]);
  }

  #obstacleTo(form: Form): string | undefined {
    if (this.#ground.advertised[dialectOf(form)]) return undefined;
    return form === "push" ? "pushing was not allowed" : "the server does not speak v2";
  }

  #apply([production, label]: Variant, draft: Draft, random: Random): Draft {
    if (!this.#sent.has(production)) this.#sent.set(production, []);
    this.#sent.get(production)!.push(label);
    return production.variants[label]!(draft, random);
  }

  #mutate(request: FuzzRequest, random: Random): FuzzRequest {
    const seed = random.seed();
    try {
      return { ...request, bytes: mutatePackets(request.bytes, seed, this.#ground.known.hash) };
    } catch (error) {
      // Its pack is too damaged already to be taken apart.
      if (!isGitError(error)) throw error;
      return { ...request, bytes: mutateBytes(request.bytes, seed) };
    }
  }

  /** `kept` are earlier requests that are worth mutating. */
  next(random: Random, kept: readonly FuzzRequest[]): FuzzRequest {
    const ground = this.#ground;
    const varied = (form = random.pick(this.#forms)): Draft => variedDraft(form, ground, random);
    const due = this.#variants[this.#swept];
    if (due) {
      if (++this.#count % VARIED_EVERY === 0) return encodeDraft(varied());
      this.#swept++;
      return encodeDraft(this.#apply(due, plainDraft(due[0].form, ground, random), random));
    }
    const odd = (variant = random.pick(this.#variants)): FuzzRequest =>
      encodeDraft(this.#apply(variant, varied(variant[0].form), random));
    return random.pick([
      () => encodeDraft(varied()),
      () => odd(),
      () => this.#mutate(encodeDraft(varied()), random),
      () => this.#mutate(random.pick(kept) ?? odd(), random),
    ])();
  }

  coverage(): Coverage[] {
    return this.#productions.map((production) => {
      const [labels, sent] = [Object.keys(production.variants), this.#sent.get(production) ?? []];
      const skipped = this.#obstacleTo(production.form);
      return {
        name: `${production.form}: ${production.name}`,
        sent: sent.length,
        variants: labels.length,
        missed: labels.filter((label) => !sent.includes(label)),
        ...(skipped && { skipped }),
      };
    });
  }
}
