import { GitError, quote } from "@packwire/bytes";
import { Random } from "../../mutators/random.ts";
import type { Coverage } from "../../report/fuzz-report.ts";
import { DAMAGE_RULES, LAWFUL_RULES } from "../rules/all.ts";
import { without } from "../rules/hosts.ts";
import type { ClientRule, Scenario } from "../scenario.ts";
import { type Script, scriptOf } from "../script.ts";
import { dataBands } from "../wire.ts";
import { GRAMMAR_RULE } from "./grammar.ts";
import { MUTATION_RULE } from "./mutations.ts";

/** Other ways for a server to speak, in which a client may take other paths through its code. */
export type Dialect = "v0" | "no side-band" | "small packets" | "sha256";

const DIALECTS: Readonly<Record<Dialect, Scenario>> = {
  v0: { onlyV0: true },
  "no side-band": without("side-band", "side-band-64k"),
  "small packets": { bands: (pack) => dataBands(pack, 7) },
  sha256: {},
};

/** How to make a server. */
export interface Recipe {
  readonly rule: string;
  readonly variant: string;
  readonly seed: number;
  readonly dialect?: Dialect;
}

const FIXED_RULES = [...DAMAGE_RULES.toReversed(), ...LAWFUL_RULES];
const RANDOM_RULES = [GRAMMAR_RULE, MUTATION_RULE];
const RULES = [...FIXED_RULES, ...RANDOM_RULES];

export const isDialect = (name: unknown): name is Dialect => Object.hasOwn(DIALECTS, String(name));

export const isRandom = ({ rule }: Recipe): boolean => RANDOM_RULES.some(({ id }) => id === rule);

export const nameOf = ({ rule, variant }: Recipe): string => (variant ? `${rule}, ${variant}` : rule);

export function ruleOf(recipe: Recipe): ClientRule {
  const rule = RULES.find(({ id }) => id === recipe.rule);
  if (rule && Object.hasOwn(rule.variants, recipe.variant)) return rule;
  throw new GitError("unsupported", `the case ${quote(nameOf(recipe))} is not known`);
}

export function scriptFor(recipe: Recipe, outside: string): Script {
  const { variants, demand } = ruleOf(recipe);
  const { dialect, seed } = recipe;
  const hash = dialect === "sha256" ? "sha256" : "sha1";
  const scenario = variants[recipe.variant]!({ hash, random: new Random(seed), outside });
  return scriptOf({ ...(dialect && DIALECTS[dialect]), ...scenario }, demand, hash);
}

/** The first variant of every rule, then the second of each, and so on. */
function breadthFirst(rules: readonly ClientRule[]): Pick<Recipe, "rule" | "variant">[] {
  return rules
    .flatMap(({ id, variants }) =>
      Object.keys(variants).map((variant, rank) => ({ rule: id, variant, rank })),
    )
    .sort((one, other) => one.rank - other.rank)
    .map(({ rule, variant }) => ({ rule, variant }));
}

/**
 * Every case in turn, without end. A client is slow to start, so the known kinds of damage come first, with a random
 * case after every few. Then most are random, and the known ones come round again in other dialects.
 */
export function* schedule(random: Random, kept: () => readonly Recipe[]): Generator<Recipe, never> {
  const [fixed, generated] = [breadthFirst(FIXED_RULES), breadthFirst(RANDOM_RULES)];
  const dialects = Object.keys(DIALECTS) as Dialect[];
  let turn = 0;
  function generate(): Recipe {
    const promising =
      turn >= 2 * generated.length && random.below(4) === 0 && random.pick(kept().filter(isRandom));
    const { rule, variant } = promising || generated[turn++ % generated.length]!;
    return {
      rule,
      variant,
      seed: random.seed(),
      dialect: random.below(2) ? undefined : random.pick(dialects),
    };
  }
  for (let round = 0; ; round++) {
    for (const [index, known] of fixed.entries()) {
      yield { ...known, seed: 1, dialect: round === 0 ? undefined : dialects[(round - 1) % dialects.length] };
      const count = round === 0 ? Number(index % 6 === 5) : round <= dialects.length ? round : 20;
      for (let left = count; left > 0; left--) yield generate();
    }
  }
}

/** `sent` reached the client. `unasked` are about something that it did not ask for. */
export function coverageOf(sent: readonly Recipe[], unasked: readonly Recipe[]): Coverage[] {
  return RULES.map(({ id, variants }) => {
    const own = sent.filter(({ rule }) => rule === id);
    const names = Object.keys(variants);
    const missed = names
      .filter((name) => !own.some(({ variant }) => variant === name))
      .map((name) => name || id);
    const isSkipped = own.length === 0 && unasked.some(({ rule }) => rule === id);
    const skipped = isSkipped ? "the client does not ask for it" : undefined;
    return { name: id, sent: own.length, variants: names.length, missed, ...(skipped && { skipped }) };
  });
}
