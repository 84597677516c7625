import type { ByteInput, ByteStream } from "@packwire/bytes";
import type * as history from "@packwire/history";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import type { Lane } from "./turns.ts";

type Operations = typeof import("./history-operations.ts");
type Revisions = string | readonly string[];

async function operations(required: object): Promise<Operations> {
  const loaded = await import("./history-operations.ts");
  loaded.checkOperationArguments(required);
  return loaded;
}

/** The part of a `Repository` that a forge needs. It works on any store, and uses no index or work tree. */
export abstract class HistoryMethods {
  abstract get store(): Store;
  abstract resolve(revision: string): Promise<ObjectId>;

  /** Waits for the calls before it, and runs with the repository's options behind these. */
  protected abstract inTurn<Options extends object, Value>(
    lanes: Lane[],
    options: Options,
    run: (options: Options) => Promise<Value>,
  ): Promise<Value>;

  /** In a directory, the filters that a checkout would use, behind the caller's own. */
  protected abstract filtersBehind(
    options: history.ArchiveOptions,
  ): Promise<history.ArchiveOptions["filters"]>;

  /** Who last changed each line, in hunks as they are found: not in the order of the lines. */
  async *blame(path: string, options: history.BlameOptions = {}): AsyncIterable<history.BlameHunk> {
    yield* (await operations({ path, options })).blame(this.store, path, options);
  }

  /** The last commit that changed each entry of a directory, newest first. */
  async *lastModified(options: history.LastModifiedOptions = {}): AsyncIterable<history.LastModified> {
    yield* (await operations({ options })).lastModified(this.store, options);
  }

  /** The commits that changed a file, back through its renames. */
  async *fileHistory(
    path: string,
    options: history.FileHistoryOptions = {},
  ): AsyncIterable<history.FileCommit> {
    yield* (await operations({ path, options })).fileHistory(this.store, path, options);
  }

  /** The commits that add or remove an object. */
  async *findObject(
    revision: string,
    options: history.SearchOptions = {},
  ): AsyncIterable<history.ObjectCommit> {
    yield* (await operations({ revision, options })).findObject(
      this.store,
      await this.resolve(revision),
      options,
    );
  }

  /** A revision's files as a tar, a tar.gz or a zip. */
  async *archive(revision: string, options: history.ArchiveOptions = {}): ByteStream {
    const { archive } = await operations({ revision, options });
    yield* archive(this.store, revision, { ...options, filters: await this.filtersBehind(options) });
  }

  /** One mail for each commit of a range such as `main..topic`, as `git format-patch` writes them. */
  async *formatMailbox(
    revisions: Revisions,
    options: history.FormatMailboxOptions = {},
  ): AsyncIterable<history.PatchMail> {
    yield* (await operations({ revisions, options })).formatMailbox(this.store, revisions, options);
  }

  /** How far each of many revisions is ahead of one and behind it, from one walk. */
  async aheadBehind(
    revision: string,
    revisions: readonly string[],
    options: { maxCommits?: number; signal?: AbortSignal } = {},
  ): Promise<history.Divergence[]> {
    return (await operations({ revision, revisions, options })).aheadBehind(
      this.store,
      revision,
      revisions,
      options,
    );
  }

  /** A best common ancestor. Undefined if the histories are unrelated. */
  async mergeBase(
    from: string,
    to: string,
    options: { signal?: AbortSignal } = {},
  ): Promise<ObjectId | undefined> {
    return (await operations({ from, to, options })).findMergeBase(this.store, from, to, options);
  }

  /** A name such as `v1.2-14-g2414721`. */
  async describe(revision = "HEAD", options: history.DescribeOptions = {}): Promise<string> {
    return (await operations({ revision, options })).describe(this.store, revision, options);
  }

  async readNote(revision: string, options: history.NotesOptions = {}): Promise<history.Note | undefined> {
    return (await operations({ revision, options })).readNote(this.store, revision, options);
  }

  /** Null removes the note. */
  async setNote(
    revision: string,
    note: string | Uint8Array | null,
    options: history.ChangeNoteOptions = {},
  ): Promise<void> {
    const { setNote, removeNote } = await operations({ revision, note, options });
    await this.inTurn(["local"], options, (all) =>
      note === null ? removeNote(this.store, revision, all) : setNote(this.store, revision, note, all),
    );
  }

  /** Merges, squashes or rebases a revision into a branch that is not checked out. A conflict is a value. */
  mergeInto(
    branch: string,
    revision: string,
    options: history.MergeIntoOptions = {},
  ): Promise<history.BranchOutcome> {
    return this.#edit({ branch, revision }, options, ({ mergeInto }, all) =>
      mergeInto(this.store, branch, revision, all),
    );
  }

  rebaseBranch(
    branch: string,
    revision: string,
    options: history.RebaseBranchOptions = {},
  ): Promise<history.BranchOutcome> {
    return this.#edit({ branch, revision }, options, ({ rebaseBranch }, all) =>
      rebaseBranch(this.store, branch, revision, all),
    );
  }

  cherryPickOnto(
    branch: string,
    revisions: Revisions,
    options: history.CherryPickOptions = {},
  ): Promise<history.BranchOutcome> {
    return this.#edit({ branch, revisions }, options, ({ cherryPickOnto }, all) =>
      cherryPickOnto(this.store, branch, revisions, all),
    );
  }

  revertOnto(
    branch: string,
    revisions: Revisions,
    options: Omit<history.CherryPickOptions, "recordOrigin"> = {},
  ): Promise<history.BranchOutcome> {
    return this.#edit({ branch, revisions }, options, ({ revertOnto }, all) =>
      revertOnto(this.store, branch, revisions, all),
    );
  }

  /** Commits each patch of a mailbox, or with a `message` one plain patch. */
  applyOnto(
    branch: string,
    patch: string | ByteInput,
    options: history.ApplyOntoOptions = {},
  ): Promise<history.BranchOutcome> {
    return this.#edit({ branch, patch }, options, ({ applyOnto }, all) =>
      applyOnto(this.store, branch, patch, all),
    );
  }

  async #edit<Options extends history.ReplayOptions>(
    given: object,
    options: Options,
    run: (operations: Operations, options: Options) => Promise<history.BranchOutcome>,
  ): Promise<history.BranchOutcome> {
    const loaded = await operations({ ...given, options });
    return this.inTurn(["local"], options, async (all) =>
      run(loaded, await loaded.withSigning(this.store, "commit", all)),
    );
  }
}
