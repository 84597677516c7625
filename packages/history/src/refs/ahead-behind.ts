import { resolveCommit } from "@packwire/graph/internal";
import type { ObjectId } from "@packwire/oid";
import type { Ref, Store } from "@packwire/store";
import { countDivergences, type Divergence, History, peel } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";

/** How far each of many revisions is ahead of one and behind it, in their order, from a single walk. */
export async function aheadBehind(
  stored: Store,
  base: string,
  tips: readonly string[],
  options: { maxCommits?: number; signal?: AbortSignal } = {},
): Promise<Divergence[]> {
  const store = await asReplaced(stored);
  const commits: ObjectId[] = [];
  for (const revision of [base, ...tips]) commits.push(await resolveCommit(store, revision));
  return countDivergences(await History.of(store), commits[0]!, commits.slice(1), options);
}

export interface DivergenceSource {
  history(): Promise<History>;
  resolve(revision: string): Promise<ObjectId>;
  readonly signal?: AbortSignal;
}

/** The values of `%(ahead-behind:<base>)`. The first that is asked of a base finds them for all the expected refs. */
export class RefDivergences {
  readonly #source: DivergenceSource;
  readonly #expected = new Set<ObjectId>();
  readonly #byBase = new Map<string, Map<ObjectId, string>>();
  #history: History | undefined;

  constructor(source: DivergenceSource) {
    this.#source = source;
  }

  expect(refs: readonly Ref[]): void {
    for (const { id } of refs) this.#expected.add(id);
  }

  /** Empty for a ref that leads to no commit. */
  async describe({ id }: Ref, base: string): Promise<string> {
    if (!this.#byBase.get(base)?.has(id)) {
      this.#expected.add(id);
      this.#byBase.set(base, await this.#describeAll(base));
    }
    return this.#byBase.get(base)!.get(id)!;
  }

  async #describeAll(base: string): Promise<Map<ObjectId, string>> {
    this.#history ??= await this.#source.history();
    const history = this.#history;
    const start = await peel(history.objects, await this.#source.resolve(base), "commit");
    const texts = new Map<ObjectId, string>();
    const tips = new Map<ObjectId, ObjectId>();
    for (const id of this.#expected) {
      const commit = await history.peel(id);
      if (commit) tips.set(id, commit.id);
      else texts.set(id, "");
    }
    const counts = await countDivergences(history, start, [...tips.values()], {
      signal: this.#source.signal,
    });
    for (const [index, id] of [...tips.keys()].entries())
      texts.set(id, `${counts[index]!.ahead} ${counts[index]!.behind}`);
    return texts;
  }
}
