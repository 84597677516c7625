import type { RuleResult } from "../../conform/conform.ts";
import { Random } from "../../mutators/random.ts";
import { DAMAGE_RULES, LAWFUL_RULES, PLAIN_RULE } from "../rules/all.ts";
import type { ClientRule } from "../scenario.ts";
import { scriptOf } from "../script.ts";
import { Client, type ClientOptions, type Trial } from "./client.ts";

type Outcome = Pick<RuleResult, "status" | "detail" | "exchange">;

function outcomeOf({ failure, refusal, expectation, lines }: Trial, isLawful: boolean): Outcome {
  if (failure) return { status: "fail", detail: `${failure.kind}: ${failure.detail}`, exchange: lines };
  if (!expectation) return { status: "skip", detail: "the client does not ask for what this is about" };
  if (refusal === undefined || !isLawful) return { status: "pass" };
  return expectation.demand === "clone"
    ? { status: "fail", detail: `it failed: ${refusal}`, exchange: lines }
    : { status: "skip", detail: "the client refused, as it may" };
}

/** A rule fails with its first variant that does, and is skipped if they all are. */
async function check(client: Client, rule: ClientRule): Promise<Outcome> {
  let best: Outcome | undefined;
  for (const [name, variant] of Object.entries(rule.variants)) {
    const trial = await client.run((outside) =>
      scriptOf(variant({ hash: "sha1", random: new Random(1), outside }), rule.demand, "sha1"),
    );
    const outcome = outcomeOf(trial, LAWFUL_RULES.includes(rule));
    if (outcome.status === "fail") return { ...outcome, detail: `${name && `${name}: `}${outcome.detail}` };
    if (best?.status !== "pass") best = outcome;
  }
  return best!;
}

/**
 * Checks a client, a rule at a time: first against lawful but unusual servers, then against damaged replies. `command`
 * is a shell line that clones `{url}` into `{dir}`.
 */
export async function* conformClient(
  command: string,
  options: ClientOptions = {},
): AsyncIterable<RuleResult> {
  const client = new Client(command, options);
  const resultOf = ({ id, text, source }: ClientRule, outcome: Outcome): RuleResult => ({
    id,
    rule: text,
    source,
    ...outcome,
  });
  const plain = outcomeOf(await client.calibrate(), true);
  yield resultOf(PLAIN_RULE, plain);
  // A client that clones nothing would pass for one that refuses damage.
  const unfit: Outcome = { status: "skip", detail: "the plain clone failed" };
  for (const rule of [...LAWFUL_RULES, ...DAMAGE_RULES])
    yield resultOf(rule, plain.status === "pass" ? await check(client, rule) : unfit);
}
