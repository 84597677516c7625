import { checkpoint, GitError, limitExceeded, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { MergeOptions, MergeResult } from "@packwire/diff";
import { branchRef, chooseSigner, resolveCommit, storeCommit, withEncoding } from "@packwire/graph/internal";
import type { Commit, Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { requireIdentity, writeTogether } from "@packwire/store/internal";
import { History, peel } from "@packwire/walk";
import type { BranchOutcome, Moved, ReplayOptions, Stopped } from "./outcome.ts";
import { PendingObjects } from "./pending-objects.ts";
import { storeMergeSettings } from "./settings.ts";

const NOBODY = { name: "Preview", email: "" };

/** A branch that is getting new commits. They wait in memory, and `finish` stores them and moves the branch once. */
export class BranchEdit {
  /** The store, with the new objects. */
  readonly store: Store;
  readonly config: Config;
  /** The branch's full name. */
  readonly name: string;
  readonly before: ObjectId;
  /** What the next commit goes on. */
  tip: ObjectId;
  readonly #stored: Store;
  readonly #pending: PendingObjects;
  readonly #options: ReplayOptions;
  readonly #commits: ObjectId[] = [];
  #history: Promise<History> | undefined;
  #settings: Promise<MergeOptions> | undefined;

  private constructor(store: Store, config: Config, name: string, before: ObjectId, options: ReplayOptions) {
    this.#pending = new PendingObjects(store.objects, options.maxPendingSize);
    this.store = this.#pending.over(store);
    this.config = config;
    this.name = name;
    this.before = before;
    this.tip = before;
    this.#stored = store;
    this.#options = options;
  }

  /** `branch` is a short name, a full one, or `HEAD`. */
  static async open(store: Store, branch: string, options: ReplayOptions): Promise<BranchEdit> {
    const full = branch === "HEAD" || branch.startsWith("refs/") ? branch : branchRef(branch);
    const { name, id } = await store.refs.resolve(full);
    if (!id) throw new GitError("not-found", `there is no branch ${quote(branch)}`);
    if (options.expected !== undefined && options.expected !== id)
      throw new GitError("stale-ref", `${quote(name)} is at ${id}, and not at ${quote(options.expected)}`);
    if (!options.preview && (await store.checkedOutBranches()).includes(name))
      throw new GitError(
        "invalid-argument",
        `${quote(branch)} is checked out, and its files would not follow`,
      );
    return new BranchEdit(store, await store.readConfig(), name, id, options);
  }

  get shortName(): string {
    return this.name.replace(/^refs\/heads\//, "");
  }

  history(): Promise<History> {
    this.#history ??= History.of(this.store);
    return this.#history;
  }

  async findCommit(revision: string): Promise<ObjectId> {
    return resolveCommit(this.store, revision);
  }

  async tree(): Promise<ObjectId> {
    return peel(this.store.objects, this.tip, "tree");
  }

  async mergeOptions(): Promise<MergeOptions> {
    const { favor, renames, directoryRenames, algorithm, maxPaths, maxTreeDepth } = this.#options;
    const given = Object.entries({ favor, renames, directoryRenames, algorithm, maxPaths, maxTreeDepth });
    this.#settings ??= storeMergeSettings(this.#stored, this.config, this.#options);
    return {
      ...(await this.#settings),
      ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
    };
  }

  checkCount(count: number): void {
    const { maxCommits = 10_000 } = this.#options;
    if (count > maxCommits) throw limitExceeded("the number of commits to replay", "maxCommits", maxCommits);
  }

  /** Adds a commit. By default its one parent is the tip, and its author the caller. */
  async commit(commit: Pick<Commit, "tree" | "message"> & Partial<Commit>, encoding?: string): Promise<void> {
    const { preview, sign, signal } = this.#options;
    const { parents = [this.tip], author = this.#identity("author") } = commit;
    const whole = { ...commit, parents, author, committer: this.#identity("committer") };
    this.tip = await storeCommit(this.store.objects, withEncoding(whole, this.config, encoding), {
      sign: preview ? undefined : chooseSigner(this.config, "unsigned commit", sign),
    });
    this.#commits.push(this.tip);
    await checkpoint(signal);
  }

  /** Moves the branch to the tip. If another writer has moved it meanwhile, it fails with `stale-ref`. */
  async finish(reflogMessage: string): Promise<Moved> {
    const { name, before, tip: after } = this;
    const { objects, refs } = this.#stored;
    const commits = this.#commits;
    if (after !== before && !this.#options.preview) {
      const update = { name, value: { id: after }, expected: before, message: reflogMessage };
      const committer = commits.length > 0 ? this.#identity("committer") : undefined;
      if (commits.length === 0) await refs.update([update]);
      else
        await writeTogether(
          objects,
          (batch) => this.#pending.storeIn(batch),
          () => refs.update([update], { committer }),
        );
    }
    const status = after === before ? "up-to-date" : commits.length > 0 ? "committed" : "fast-forward";
    return this.#outcome<Moved>({ ok: true, status, after, commits: after === before ? [] : commits });
  }

  stop(status: Stopped["status"], details: Pick<Stopped, "messages"> & Partial<Stopped>): Stopped {
    return this.#outcome<Stopped>({ ok: false, status, conflicts: [], ...details });
  }

  stopAt({ tree, conflicts, messages }: MergeResult, commit?: ObjectId): Stopped {
    return this.stop("conflict", { ...(commit && { commit }), conflicts, messages, tree });
  }

  #outcome<Kind extends BranchOutcome>(fields: Omit<Kind, "before" | "objects">): Kind {
    return Object.defineProperty({ ...fields, before: this.before }, "objects", {
      value: this.store.objects,
    }) as Kind;
  }

  #identity(role: "author" | "committer"): Identity {
    const options = this.#options;
    const given = options[role] ?? options.author ?? options.committer;
    return requireIdentity(role, this.config, options, options.preview ? { ...NOBODY, ...given } : given);
  }
}
