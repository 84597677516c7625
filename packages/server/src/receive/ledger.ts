import { checkpoint } from "@packwire/bytes";
import { isZeroId, type ObjectId } from "@packwire/oid";
import type { PushRequest, RefRewrite, RefStatus } from "@packwire/protocol";
import type { RefChange } from "../options.ts";

const unlessZero = (id: ObjectId): ObjectId | undefined => (isZeroId(id) ? undefined : id);

function rewritten(change: RefChange, { name = change.name, forced, ...ids }: RefRewrite): RefChange {
  const oldId = ids.oldId ? unlessZero(ids.oldId) : change.oldId;
  const newId = ids.newId ? unlessZero(ids.newId) : change.newId;
  return {
    name,
    oldId,
    newId,
    kind: !newId ? "delete" : !oldId ? "create" : forced ? "force" : "fast-forward",
  };
}

interface Refusal {
  readonly change: RefChange;
  readonly reason: string;
  /** The store's error, if that refused it. */
  readonly cause: unknown;
}

/** The changes that a push asks for, and what has become of each. */
export class Ledger {
  readonly asked: readonly RefChange[];
  readonly atomic: boolean;
  readonly #signal: AbortSignal;
  readonly #refusals = new Map<RefChange, Refusal>();
  /** Those that need nothing more, each with whatever was done in its place. */
  readonly #settled = new Map<RefChange, readonly RefRewrite[]>();
  readonly #leaders = new Map<RefChange, RefChange>();
  readonly #needless = new Set<RefChange>();

  constructor({ commands, capabilities }: PushRequest, signal: AbortSignal) {
    this.atomic = capabilities.supports("atomic");
    this.#signal = signal;
    this.asked = commands.map(({ name, ...ids }) => {
      const [oldId, newId] = [ids.oldId, ids.newId].map(unlessZero);
      return { name, oldId, newId, kind: !newId ? "delete" : oldId ? "force" : "create" };
    });
  }

  /** Those that have not been refused, and change something. */
  get accepted(): RefChange[] {
    return this.asked.filter((change) => !this.#refusalOf(change) && !this.#needless.has(change));
  }

  /** Those that are yet to be refused or made. */
  get pending(): RefChange[] {
    return this.asked.filter((change) => !this.#refusalOf(change) && !this.#settled.has(change));
  }

  /** What has been done. */
  get made(): RefChange[] {
    return this.accepted.flatMap((change) => {
      const rewrites = this.#settled.get(this.#leaders.get(change) ?? change);
      if (!rewrites) return [];
      return rewrites.length > 0 ? rewrites.map((rewrite) => rewritten(change, rewrite)) : change;
    });
  }

  /** Only a client that speaks `report-status-v2` can be told of rewrites. */
  statuses(withRewrites: boolean): RefStatus[] {
    return this.asked.flatMap((change): RefStatus | RefStatus[] => {
      const { name } = change;
      const error = this.#refusalOf(change);
      if (error) return { name, error };
      const rewrites = withRewrites ? this.#settled.get(change) : undefined;
      return rewrites?.length ? rewrites.map((rewrite) => ({ name, rewrite })) : { name };
    });
  }

  /** In an atomic push, the one that the others follow from. */
  get firstRefusal(): Refusal | undefined {
    return this.#refusals.values().next().value;
  }

  /** The first reason for each stands. */
  refuse(changes: readonly RefChange[], reason: string, cause?: unknown): void {
    for (const change of changes)
      if (!this.#refusalOf(change)) this.#refusals.set(change, { change, reason, cause });
  }

  /** Refuses one change, and in an atomic push all the others with it. */
  fail(change: RefChange, reason: string): void {
    this.refuse([change], reason);
    if (this.atomic) this.refuse(this.asked, "atomic push failure");
  }

  settle(change: RefChange, rewrites: readonly RefRewrite[] = []): void {
    this.#settled.set(change, rewrites);
  }

  /** For a second name of the ref that `leader` changes, which shares its fate. */
  follow(change: RefChange, leader: RefChange): void {
    this.#leaders.set(change, leader);
    this.settle(change);
  }

  /** For the deletion of a ref that is not there: it succeeds, but no hook hears that it was made. */
  markNeedless(change: RefChange): void {
    this.#needless.add(change);
  }

  /** Fails each change for which `check` gives a reason. */
  async screen(
    check: (change: RefChange) => Promise<string | undefined>,
    changes: readonly RefChange[] = this.pending,
  ): Promise<void> {
    for (const change of changes) {
      const reason = this.#refusalOf(change) ? undefined : await check(change);
      if (reason !== undefined) this.fail(change, reason);
      await checkpoint(this.#signal);
    }
  }

  #refusalOf(change: RefChange): string | undefined {
    return this.#refusals.get(this.#leaders.get(change) ?? change)?.reason;
  }
}
