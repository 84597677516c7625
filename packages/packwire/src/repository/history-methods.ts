import type { ByteInput, ByteStream } from "@packwire/bytes";
import type * as history from "@packwire/history";
import type { ObjectId } from "@packwire/oid";
import type { HistoryOperations, Revisions } from "./history-operations.ts";
import type { RepositoryState } from "./state.ts";

/** The part of a `Repository` that a forge needs. It works on any store, and uses no index or work tree. */
export abstract class HistoryMethods {
  readonly #state: RepositoryState;
  #loading: Promise<HistoryOperations> | undefined;

  protected constructor(state: RepositoryState) {
    this.#state = state;
  }

  /** Who last changed each line, in hunks as they are found: not in the order of the lines. */
  async *blame(path: string, options?: history.BlameOptions): AsyncIterable<history.BlameHunk> {
    yield* (await this.#operations()).blame(path, options);
  }

  /** The last commit that changed each entry of a directory, newest first. */
  async *lastModified(options?: history.LastModifiedOptions): AsyncIterable<history.LastModified> {
    yield* (await this.#operations()).lastModified(options);
  }

  /** The commits that changed a file, back through its renames. */
  async *fileHistory(path: string, options?: history.FileHistoryOptions): AsyncIterable<history.FileCommit> {
    yield* (await this.#operations()).fileHistory(path, options);
  }

  /** The commits that add or remove an object. */
  async *findObject(revision: string, options?: history.SearchOptions): AsyncIterable<history.ObjectCommit> {
    yield* (await this.#operations()).findObject(revision, options);
  }

  /** A revision's files as a tar, a tar.gz or a zip. */
  async *archive(revision: string, options?: history.ArchiveOptions): ByteStream {
    yield* (await this.#operations()).archive(revision, options);
  }

  /** One mail for each commit of a range such as `main..topic`, as `git format-patch` writes them. */
  async *formatMailbox(
    revisions: Revisions,
    options?: history.FormatMailboxOptions,
  ): AsyncIterable<history.PatchMail> {
    yield* (await this.#operations()).formatMailbox(revisions, options);
  }

  /** How far each of many revisions is ahead of one and behind it, from one walk. */
  async aheadBehind(
    revision: string,
    revisions: readonly string[],
    options?: { maxCommits?: number; signal?: AbortSignal },
  ): Promise<history.Divergence[]> {
    return (await this.#operations()).aheadBehind(revision, revisions, options);
  }

  /** A best common ancestor. Undefined if the histories are unrelated. */
  async mergeBase(
    from: string,
    to: string,
    options?: { signal?: AbortSignal },
  ): Promise<ObjectId | undefined> {
    return (await this.#operations()).mergeBase(from, to, options);
  }

  /** A name such as `v1.2-14-g2414721`. */
  async describe(revision?: string, options?: history.DescribeOptions): Promise<string> {
    return (await this.#operations()).describe(revision, options);
  }

  async readNote(revision: string, options?: history.NotesOptions): Promise<history.Note | undefined> {
    return (await this.#operations()).readNote(revision, options);
  }

  /** Null removes the note. */
  async setNote(
    revision: string,
    note: string | Uint8Array | null,
    options?: history.ChangeNoteOptions,
  ): Promise<void> {
    return (await this.#operations()).setNote(revision, note, options);
  }

  /** Merges, squashes or rebases a revision into a branch that is not checked out. A conflict is a value. */
  async mergeInto(
    branch: string,
    revision: string,
    options?: history.MergeIntoOptions,
  ): Promise<history.BranchOutcome> {
    return (await this.#operations()).mergeInto(branch, revision, options);
  }

  async rebaseBranch(
    branch: string,
    revision: string,
    options?: history.RebaseBranchOptions,
  ): Promise<history.BranchOutcome> {
    return (await this.#operations()).rebaseBranch(branch, revision, options);
  }

  async cherryPickOnto(
    branch: string,
    revisions: Revisions,
    options?: history.CherryPickOptions,
  ): Promise<history.BranchOutcome> {
    return (await this.#operations()).cherryPickOnto(branch, revisions, options);
  }

  async revertOnto(
    branch: string,
    revisions: Revisions,
    options?: Omit<history.CherryPickOptions, "recordOrigin">,
  ): Promise<history.BranchOutcome> {
    return (await this.#operations()).revertOnto(branch, revisions, options);
  }

  /** Commits each patch of a mailbox, or with a `message` one plain patch. */
  async applyOnto(
    branch: string,
    patch: string | ByteInput,
    options?: history.ApplyOntoOptions,
  ): Promise<history.BranchOutcome> {
    return (await this.#operations()).applyOnto(branch, patch, options);
  }

  async #operations(): Promise<HistoryOperations> {
    // An earlier call that is waiting for its code takes its turn first.
    await this.#state.loading;
    this.#loading ??= import("./history-operations.ts").then(
      ({ HistoryOperations }) => new HistoryOperations(this.#state),
    );
    return this.#loading;
  }
}
