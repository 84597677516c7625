import { checkpoint, GitError, isGitError, type OperationOptions } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { packSettings } from "@packwire/packfile";
import type { Store } from "@packwire/store";
import { findHooks, inDirectory, workshopOf } from "@packwire/store/internal";
import type { RemovalOptions } from "../directory/pruning.ts";
import { directorySite } from "../directory/site.ts";
import { expireReflogs } from "../reflogs.ts";
import type { PruneOptions } from "../survivors.ts";
import { limitsFor, type Occasion } from "./limits.ts";
import { PackedSite } from "./packed-site.ts";
import { isIdle, type Limits, type Plan, planUpkeep } from "./plan.ts";
import { modestPacking, type Site, type WorkOptions } from "./site.ts";

/** `merge` joins small packs. `rewrite` puts all that is reachable in one, with a bitmap and a commit graph. */
export type UpkeepTask = "pack-refs" | "merge" | "rewrite" | "commit-graph" | "prune";

export interface MaintainOptions extends OperationOptions, Pick<PruneOptions, "runHook" | "onWarning"> {
  /** Does what a server does after a push: nothing, until the limits that the settings give are passed. */
  auto?: boolean;
  /** Removes what nothing reaches, if it was last written no later than this. Default: nothing is removed. */
  prune?: Date;
}

export interface UpkeepOptions extends Omit<MaintainOptions, "auto">, Pick<RemovalOptions, "listBorrowed"> {
  /** Takes the place of a rewrite. */
  rewrite?: () => Promise<void>;
  /** Hears that there is work, once nothing has forbidden it. */
  onStart?: () => void;
}

/** A round that finds others ahead of it, or that more pushes arrive during, is followed by another. */
const MOST_ROUNDS = 4;
const LONGEST_WAIT_MS = 60_000;
/** After a rewrite has failed, as a damaged object makes it, only merges are tried for this long. */
const REWRITE_PAUSE_MS = 3_600_000;
const rewriteFailedAt = /* @__PURE__ */ new WeakMap<Store, number>();

function siteOf(store: Store, config: Config): Site | undefined {
  const [directory, workshop] = [inDirectory(store), workshopOf(store.objects)];
  return directory ? directorySite(directory, config) : workshop && new PackedSite(store, config, workshop);
}

export async function isVetoed(
  store: Store,
  config: Config,
  runHook: PruneOptions["runHook"],
): Promise<boolean> {
  const directory = inDirectory(store);
  if (!runHook || !directory) return false;
  let vetoed = false;
  for (const line of await findHooks(directory, "pre-auto-gc", { config }))
    if ((await runHook(`exec >&2; ${line}`)).status !== 0) vetoed = true;
  return vetoed;
}

/** One repository's upkeep, on one occasion. */
export class Upkeep {
  readonly #store: Store;
  readonly #config: Config;
  readonly #isAsked: boolean;
  readonly #site: Site | undefined;
  readonly #limits: Limits | undefined;
  readonly #done = new Set<UpkeepTask>();

  constructor(store: Store, config: Config, occasion: Occasion) {
    this.#store = store;
    this.#config = config;
    this.#isAsked = occasion === "request";
    this.#site = siteOf(store, config);
    this.#limits = limitsFor(occasion, config, store.bare);
  }

  /** Sweeps, and says whether there is more to do. It is cheap enough to follow every push. */
  async isDue(): Promise<boolean> {
    await this.#site?.sweep(this.#isAsked);
    return (await this.#plan()) !== undefined;
  }

  async run(options: UpkeepOptions): Promise<UpkeepTask[]> {
    const site = this.#site;
    if (!site) return this.#runElsewhere(options);
    if (!this.#isAsked && (await isVetoed(this.#store, this.#config, options.runHook))) return [];
    options.onStart?.();
    for (const until = Date.now() + LONGEST_WAIT_MS; ; ) {
      try {
        await site.exclusively(() => this.#work(site, options));
        return [...this.#done];
      } catch (error) {
        if (!isGitError(error, "locked") || (this.#isAsked && Date.now() > until)) throw error;
        // Whoever is at work looks again before they stop.
        if (!this.#isAsked) return [...this.#done];
      }
      await new Promise((resume) => setTimeout(resume, 100));
      await checkpoint(options.signal);
    }
  }

  async #plan(): Promise<Plan | undefined> {
    if (!this.#site || !this.#limits) return undefined;
    const plan = planUpkeep(await this.#site.survey(this.#limits), this.#limits);
    const isPaused =
      !this.#isAsked && Date.now() - (rewriteFailedAt.get(this.#store) ?? 0) < REWRITE_PAUSE_MS;
    const possible = { ...plan, rewrite: plan.rewrite && !isPaused };
    return isIdle(possible) ? undefined : possible;
  }

  async #work(site: Site, options: UpkeepOptions): Promise<void> {
    const { signal, onProgress, onWarning, runHook, listBorrowed, prune } = options;
    const packing = this.#isAsked ? packSettings(this.#config) : modestPacking(this.#config);
    const work = { ...packing, signal, onProgress, onWarning, runHook, listBorrowed };
    if (prune) await this.#prune(site, { ...work, expire: prune });
    for (
      let round = 0, plan = await this.#plan();
      plan && round < MOST_ROUNDS;
      round++, plan = await this.#plan()
    ) {
      const isSettled = await this.#carryOut(site, plan, work, options.rewrite);
      // What was asked for has no limits to come back under.
      if (isSettled && (this.#isAsked || (!plan.rewrite && plan.merges.length === 0))) return;
    }
  }

  /** False if someone else got there first. */
  async #carryOut(
    site: Site,
    plan: Plan,
    work: WorkOptions,
    instead?: () => Promise<void>,
  ): Promise<boolean> {
    if (plan.packRefs) await this.#packRefs();
    if (plan.writeGraph) await site.writeGraph?.(work).then(() => this.#done.add("commit-graph"));
    const merge = async (): Promise<boolean> => {
      for (const group of plan.merges) {
        if ((await site.merge(group, work)) !== "done") return false;
        this.#done.add("merge");
      }
      return true;
    };
    if (!plan.rewrite || this.#done.has("rewrite")) return merge();
    try {
      if (instead) await instead();
      else if ((await site.rewrite(work)) !== "done") return false;
    } catch (error) {
      if (work.signal?.aborted) throw error;
      rewriteFailedAt.set(this.#store, Date.now());
      await merge();
      throw error;
    }
    this.#done.add("rewrite");
    return true;
  }

  async #packRefs(): Promise<void> {
    try {
      await this.#store.refs.compact();
      this.#done.add("pack-refs");
    } catch (error) {
      if (!isGitError(error, "locked")) throw error;
    }
  }

  async #prune(site: Site, work: WorkOptions & { expire: Date }): Promise<void> {
    if (this.#config.getBoolean("extensions.preciousObjects"))
      return work.onWarning?.("nothing is pruned, since 'extensions.preciousObjects' is set");
    // A server's reflog would otherwise keep for a month what a forced push was meant to remove.
    const isSet = this.#config.entries.some(({ key }) => /^gc\.(?:.*\.)?reflogexpire/s.test(key));
    await expireReflogs(
      this.#store,
      this.#store.bare && !isSet ? { all: false, unreachable: work.expire } : {},
    );
    let outcome = await site.rewrite(work);
    for (let round = 1; outcome === "overtaken" && round < MOST_ROUNDS; round++)
      outcome = await site.rewrite(work);
    if (outcome === "done") this.#done.add("rewrite").add("prune");
    else if (!inDirectory(this.#store)) work.onWarning?.("nothing is pruned, since someone is writing");
    else this.#done.add("rewrite");
  }

  /** A store of someone else's making knows best how to tidy itself, and says nothing of when. */
  async #runElsewhere({ prune, signal, onProgress }: UpkeepOptions): Promise<UpkeepTask[]> {
    const { refs, objects } = this.#store;
    if (prune) throw new GitError("unsupported", "this kind of store cannot be pruned");
    if (!this.#isAsked) return [];
    await refs.compact();
    await objects.repack?.({ signal, onProgress });
    return objects.repack ? ["pack-refs", "merge"] : ["pack-refs"];
  }
}

/**
 * Does what a repository needs, in any store, and says what that was. It is safe beside pushes, other servers and git.
 * While a push is arriving nothing is pruned: there is a warning, and `prune` is not in the result.
 */
export async function maintain(store: Store, options: MaintainOptions = {}): Promise<UpkeepTask[]> {
  const upkeep = new Upkeep(store, await store.readConfig(), options.auto ? "push" : "request");
  return (await upkeep.isDue()) || options.prune || !options.auto ? upkeep.run(options) : [];
}
