import { type ByteStream, GitError, throwIfAborted } from "@packwire/bytes";
import type { RawObject } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { IndexedPack } from "@packwire/packfile";
import type { ShallowUpdate } from "@packwire/protocol";
import { type Quarantine, requireHeader, type Store } from "@packwire/store";
import { checkConnected, findShallowRoots } from "@packwire/walk/internal";
import { type DownloadTarget, NOT_SHALLOW } from "../source/source.ts";
import type { FetchPackHints, FetchPackOptions } from "./pack-options.ts";

/** The repository before a fetch, and what was asked for. */
interface Expectation {
  readonly wants: readonly ObjectId[];
  readonly tips: readonly ObjectId[];
  readonly shallow: readonly ObjectId[];
  readonly deepening: boolean;
  /** Whether this remote promises what its pack leaves out, and whether any does. */
  readonly promisor: boolean;
  readonly partial: boolean;
}

/** Holds what a fetch brings in quarantine, and lets it into the store once it is proved complete. */
export class Intake implements DownloadTarget {
  readonly objects: Quarantine;
  readonly packs: IndexedPack[] = [];
  /** Whether the packs may hold more than was wanted, as when a source looks for what is missing. */
  piecemeal = false;
  readonly #expected: Expectation;
  readonly #options: FetchPackOptions & FetchPackHints;
  #update = NOT_SHALLOW;

  constructor(quarantine: Quarantine, expected: Expectation, options: FetchPackOptions & FetchPackHints) {
    this.objects = quarantine;
    this.#expected = expected;
    this.#options = options;
  }

  async writePack(
    pack: ByteStream,
    update: ShallowUpdate,
    fsck: FetchPackOptions["fsck"] = this.#options.fsck,
  ): Promise<void> {
    const { onWarning } = this.#options;
    const indexed = await this.objects.writePack(pack, {
      ...this.#options,
      checks: { links: true, shallow: [...this.#expected.shallow, ...update.shallow], fsck },
      promisor: this.#expected.promisor ? "" : undefined,
      partial: true,
    });
    for (const { object, id, message } of indexed.warnings)
      onWarning?.(`object ${object}: ${id}: ${message}`);
    this.packs.push(indexed);
    this.#update = update;
  }

  async writeObject(object: RawObject): Promise<void> {
    const { fsck } = this.#options;
    const id = await this.objects.write(object);
    if (fsck) (await import("./deferred.ts")).checkLooseObject(id, object, fsck);
  }

  async findMissing(): Promise<ObjectId[]> {
    const { wants, tips, shallow } = this.#expected;
    this.piecemeal = true;
    const range = { include: wants, exclude: tips, signal: this.#options.signal };
    const { findMissingObjects, History } = await import("./deferred.ts");
    return (await findMissingObjects(new History(this.objects, shallow), range)).map(({ id }) => id);
  }

  /** Returns the wants that were refused for resting on new shallow roots. */
  async accept(store: Store, keep: boolean): Promise<ObjectId[]> {
    const { objects } = this;
    const { wants, deepening, shallow: before } = this.#expected;
    const { signal, updateShallow, rejectShallow } = this.#options;
    for (const id of wants) {
      if (!(await objects.has(id)))
        throw new GitError("missing-object", `the remote did not send ${id}, which was asked for`);
    }

    const claimed: ObjectId[] = [];
    for (const id of this.#update.shallow)
      if (!before.includes(id) && (await objects.has(id))) claimed.push(id);
    if (rejectShallow && !deepening && claimed.length > 0)
      throw new GitError("forbidden", "source repository is shallow, reject to clone.");
    const add = deepening ? claimed : await findShallowRoots(objects, claimed);
    const remove = this.#update.unshallow.filter((id) => before.includes(id));
    const shallow = [...before, ...add];
    await this.#prove(shallow, [...remove, ...claimed.filter((id) => !add.includes(id))]);

    const allowed = deepening || updateShallow;
    let refused: ObjectId[] = [];
    if (!allowed && add.length > 0) {
      const { findRestingOn, History } = await import("./deferred.ts");
      refused = await findRestingOn(new History(objects, shallow), wants, add, signal);
    }
    if (refused.length === wants.length) return refused;

    throwIfAborted(signal);
    // In this order, no commit is ever without both its parents and its place in the shallow list.
    if (allowed) await store.updateShallow({ add });
    await objects.commit({ keep });
    await store.updateShallow({ remove });
    return refused;
  }

  async #prove(shallow: readonly ObjectId[], deepened: readonly ObjectId[]): Promise<void> {
    const { wants, tips, promisor, partial } = this.#expected;
    const { signal, filter = "" } = this.#options;
    if (!promisor) {
      // In a partial clone only a walk can tell what is promised: it is in the trees of the commits that were here.
      const packs = partial || this.piecemeal ? undefined : this.packs;
      return checkConnected(this.objects, {
        tips: wants,
        packs,
        complete: async () => tips,
        shallow,
        deepened,
        signal,
      });
    }
    for (const { id, type } of filter.includes("object:type")
      ? []
      : this.packs.flatMap((pack) => pack.externalLinks)) {
      if (type === "commit") await requireHeader(this.objects, id, type);
    }
  }
}
