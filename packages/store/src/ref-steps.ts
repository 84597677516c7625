import { checkpoint, compareText, type GitError, isGitError, quote } from "@packwire/bytes";
import { type ObjectId, type ObjectType, zeroId } from "@packwire/oid";
import { checkRefName, followRef, type ReflogEntry, type RefValue } from "@packwire/refs";
import { tidyReflogMessage } from "@packwire/refs/internal";
import type { Logging, RefStoreContext } from "./ref-logging.ts";
import {
  ancestorsOf,
  checkExpected,
  checkNewId,
  followsSymrefs,
  nameConflict,
  refusal,
  refusalOf,
  unlessBroken,
} from "./ref-rules.ts";
import type { RefUpdate, RefUpdateOptions } from "./refs.ts";

/** An update that has passed its checks, in terms of the ref that really changes. */
export interface RefStep {
  readonly name: string;
  /** Undefined if the ref stays as it is. */
  readonly value: RefValue | null | undefined;
  readonly existed: boolean;
  readonly oldId?: ObjectId;
  readonly newType?: ObjectType;
  /** The refs whose logs get `entry`: this one, and the symbolic refs that lead to it. */
  readonly logs: readonly string[];
  readonly entry: ReflogEntry;
}

/** A store's refs, as one transaction sees them. */
export interface StepSource {
  read(name: string): Promise<RefValue | undefined>;
  /** Some ref that has one of these as its directory. */
  findBelow(names: readonly string[]): Promise<string | undefined>;
  /** For a store that locks its refs one by one. */
  readonly locks?: {
    take(name: string): Promise<void>;
    /** The ref will have this value, or with none is only held. */
    fill(name: string, value?: RefValue | null): Promise<void>;
    release(name: string): Promise<void>;
  };
}

export type StepContext = Logging &
  Pick<RefStoreContext, "objects" | "maxSymrefDepth"> &
  Pick<RefUpdateOptions, "onRefused" | "skipReflog">;

/** Git's rules for a transaction, whatever keeps the refs. */
class Planner {
  readonly #source: StepSource;
  readonly #context: StepContext;
  /** Every name that an update gives or leads to. */
  readonly #claims = new Map<string, RefUpdate>();
  /** The names that each update has locked. */
  readonly #held = new Map<RefUpdate, string[]>();
  readonly #steps = new Map<RefUpdate, RefStep>();

  constructor(source: StepSource, context: StepContext) {
    this.#source = source;
    this.#context = context;
  }

  async plan(updates: readonly RefUpdate[]): Promise<RefStep[]> {
    for (const update of updates) this.#claims.set(update.name, update);
    const head = await unlessBroken(this.#source.read("HEAD"));
    const currentBranch = head && "target" in head ? head.target : undefined;
    // One order for all, so that two transactions do not each hold a lock that the other waits for.
    const sorted = updates.toSorted((a, b) => compareText(a.name, b.name));
    for (const update of sorted) {
      await this.#add(update, currentBranch).catch((error) => this.#refuse(update, error));
      await checkpoint(undefined);
    }
    // Of two new refs that conflict, git drops the one that comes first, but with files always the shorter.
    const contenders = this.#source.locks ? sorted : updates;
    await this.#checkRoom(contenders.filter((update) => this.#steps.get(update)?.existed === false));
    return [...this.#steps.values()];
  }

  async #add(update: RefUpdate, currentBranch: string | undefined): Promise<void> {
    const { objects, committer, skipReflog } = this.#context;
    const { value, message = "" } = update;
    const chain: string[] = [];
    this.#held.set(update, chain);
    const { name, current } = await this.#follow(update, chain);
    const newType = value && "id" in value ? (await checkNewId(objects, name, value.id)).type : undefined;
    const oldId = await this.#idOf(current);
    checkExpected(update, name, current, oldId);
    if (value !== undefined && name === currentBranch && !chain.includes("HEAD"))
      await this.#take("HEAD", update, `its referent ${quote(name)}`);

    const newId = await this.#idOf(value);
    const unchanged = value === undefined || (newType && current && "id" in current && oldId === newId);
    const logged = value !== undefined && !skipReflog && (value === null || newId);
    const zero = zeroId(objects.hash);
    this.#steps.set(update, {
      name,
      value: unchanged ? undefined : value,
      existed: current !== undefined,
      oldId,
      newType,
      logs: logged ? chain.filter((other) => other !== name || (value && !unchanged)) : [],
      entry: { oldId: oldId ?? zero, newId: newId ?? zero, committer, message: tidyReflogMessage(message) },
    });
    for (const each of chain)
      await this.#source.locks?.fill(each, each === name && !unchanged ? value : undefined);
  }

  /** Locks each ref on the way to the one that changes, and only then reads it. */
  async #follow(update: RefUpdate, chain: readonly string[]): Promise<{ name: string; current?: RefValue }> {
    const { value, expected, expectedTarget } = update;
    // Deleting or re-pointing a ref is how a broken one is mended, so that must not need its value.
    const mends =
      expected === undefined &&
      expectedTarget === undefined &&
      (value === null || (value && "target" in value));
    let current: RefValue | undefined;
    const visit = async (next: string): Promise<RefValue | undefined> => {
      if (chain.length > 0) checkRefName(next);
      await this.#take(next, update, `symref ${quote(chain.at(-1) ?? next)}`);
      const reading = this.#source.read(next);
      current = await (mends ? unlessBroken(reading) : reading);
      return followsSymrefs(update) ? current : undefined;
    };
    const { name } = await followRef(update.name, visit, this.#context);
    return { name, current };
  }

  async #take(name: string, update: RefUpdate, via: string): Promise<void> {
    if (name !== update.name && this.#claims.has(name)) {
      const problem = `multiple updates for ${quote(name)} (including one via ${via}) are not allowed`;
      throw refusal("invalid-argument", problem, update.name, "refname conflict");
    }
    await this.#source.locks?.take(name).catch((error) => {
      if (!isGitError(error, "locked")) throw error;
      const problem = `cannot lock ref ${quote(update.name)}: ${error.message}`;
      throw refusal("locked", problem, name, "reference already exists");
    });
    this.#claims.set(name, update);
    this.#held.get(update)!.push(name);
  }

  async #idOf(value: RefValue | null | undefined): Promise<ObjectId | undefined> {
    if (!value || "id" in value) return value?.id;
    const read = (name: string): Promise<RefValue | undefined> => {
      checkRefName(name);
      return this.#source.read(name);
    };
    return (await unlessBroken(followRef(value.target, read, this.#context)))?.id;
  }

  /** A ref that does not exist must not be a directory of another, nor have one as its directory. */
  async #checkRoom(absent: readonly RefUpdate[]): Promise<void> {
    const source = this.#source;
    const claimedBelow = new Map<string, string[]>();
    for (const name of absent.length > 0 ? this.#claims.keys() : [])
      for (const ancestor of ancestorsOf(name))
        (claimedBelow.get(ancestor) ?? claimedBelow.set(ancestor, []).get(ancestor)!).push(name);
    const created = absent.map((update) => this.#steps.get(update)!).filter(({ value }) => value);
    const isCrowded = created.length > 0 && (await source.findBelow(created.map(({ name }) => name)));
    const exists = new Map<string, boolean>();

    for (const update of absent) {
      const { name, value } = this.#steps.get(update)!;
      let stored = value && isCrowded ? await source.findBelow([name]) : undefined;
      for (const ancestor of value ? ancestorsOf(name) : []) {
        if (!exists.has(ancestor)) exists.set(ancestor, (await source.read(ancestor)) !== undefined);
        if (exists.get(ancestor)) stored = ancestor;
      }
      const rival = [...ancestorsOf(name), ...(claimedBelow.get(name) ?? [])].find((other) =>
        this.#claims.has(other),
      );
      const other = stored ?? rival;
      if (other) await this.#refuse(update, nameConflict(name, other, other === stored));
    }
  }

  async #refuse(update: RefUpdate, error: unknown): Promise<void> {
    const { onRefused } = this.#context;
    if (!onRefused || !refusalOf(error)) throw error;
    this.#steps.delete(update);
    this.#claims.delete(update.name);
    for (const name of this.#held.get(update)!) {
      this.#claims.delete(name);
      await this.#source.locks?.release(name);
    }
    onRefused(update, error as GitError);
  }
}

/** Checks each update against its locked ref, and works out what it changes. */
export function planSteps(
  source: StepSource,
  updates: readonly RefUpdate[],
  context: StepContext,
): Promise<RefStep[]> {
  return new Planner(source, context).plan(updates);
}
