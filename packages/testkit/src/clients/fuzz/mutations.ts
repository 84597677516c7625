import { concatBytes, decodeText } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { mutateBytes } from "../../mutators/bytes.ts";
import { mutatePackets } from "../../mutators/packets.ts";
import { mutateDelta, mutatePack } from "../../mutators/packs.ts";
import { Random } from "../../mutators/random.ts";
import { craftPack } from "../../pack-builder.ts";
import { History, README } from "../history.ts";
import { badDelta } from "../rules/damaged-packs.ts";
import { chained } from "../rules/packs.ts";
import type { ClientRule, Scenario, Setting, Stage } from "../scenario.ts";
import { copy, dataBands, delta, insert } from "../wire.ts";

/**
 * Whether bytes might hold a path that leads out of the sandbox: one that climbs, or that is absolute once a client has
 * taken a prefix off it. Only the rules' own paths, whose ends are known, may do either.
 */
export function mightLeadOut(bytes: Uint8Array): boolean {
  return /\.\.|\\|(?<!refs|refs\/heads|refs\/tags)\/|(?:^|[^a-z])[a-z]:/i.test(decodeText(bytes));
}

/** In a tree, a name with any of these is a path. */
const holdsPath = (bytes: Uint8Array): boolean => /\.\.|[/\\:]/.test(decodeText(bytes));

/** Mutates until the result leads nowhere. */
function harmless(seed: number, mutate: (seed: number) => Uint8Array, leadsOut = mightLeadOut): Uint8Array {
  const random = new Random(seed);
  for (;;) {
    const bytes = mutate(random.seed());
    if (!leadsOut(bytes)) return bytes;
  }
}

function mutatedLines(stage: Stage, { random, hash }: Setting): Scenario {
  const seed = random.seed();
  return {
    uncertain: "refs",
    [stage]: (packets: readonly Uint8Array[]) => [
      harmless(seed, (next) => mutatePackets(concatBytes([...packets]), next, hash)),
    ],
  };
}

/** A tree whose ids are free of such bytes too, so that any in a mutation of it are the mutation's. */
function harmlessTree(history: History): ObjectId {
  for (let number = 0; ; number++) {
    const file = history.file("file", `${number}\n`);
    const tree = history.tree([file, history.directory("src", [file])]);
    if (!holdsPath(history.objects.get(tree)!.content)) return tree;
  }
}

/** The last commit, its tree or a tag is mutated, and gets the id of what it has become. */
function mutatedObject({ random, hash }: Setting): Scenario {
  const history = History.sample(hash);
  const mutated = (id: ObjectId): ObjectId => {
    const { type, content } = history.objects.get(id)!;
    return history.add(
      type,
      harmless(random.seed(), (seed) => mutateBytes(content, seed), holdsPath),
    );
  };
  random.pick([
    () => history.advance(undefined, mutated(harmlessTree(history))),
    () => history.refs.set(history.head, mutated(history.tip)),
    () => history.refs.set("refs/tags/v2", mutated(history.tag("v2", history.tip))),
  ])();
  return { history, uncertain: "files" };
}

/** Valid replies with random damage. An object that is changed within a pack gets another id, so nothing names it. */
export const MUTATION_RULE: ClientRule = {
  id: "mutation",
  text: "A reply with random damage does no harm",
  source: "gitprotocol-pack; gitprotocol-v2; gitformat-pack",
  demand: "either",
  variants: {
    pack(setting) {
      const { hash, random } = setting;
      const seed = random.seed();
      return {
        history: chained(setting, 3),
        pack: (entries) => mutatePack(craftPack(entries, hash), seed, hash),
      };
    },
    advertisement: (setting) => ({ ...mutatedLines("refs", setting), onlyV0: true }),
    delta(setting) {
      const valid = delta(README.length, 205, copy(10, 100), insert("added"), copy(188, 100));
      return badDelta(mutateDelta(valid, setting.random.seed()), setting);
    },
    "ls-refs": (setting) => ({ ...mutatedLines("refs", setting), needs: "v2" }),
    object: mutatedObject,
    "sections and bands"({ random, hash }) {
      const seed = random.seed();
      return {
        uncertain: "refs",
        bands: (pack) => dataBands(pack, 400),
        fetch: (packets) => [mutatePackets(concatBytes([...packets]), seed, hash)],
      };
    },
    capabilities: (setting) => ({ ...mutatedLines("capabilities", setting), needs: "v2" }),
  },
};
