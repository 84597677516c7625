import { withSlashes } from "@packwire/fs/internal";
// What the `HistoryMethods` do, loaded at the first call.

import type { ByteInput, ByteStream } from "@packwire/bytes";
import type * as history from "@packwire/history";
import {
  aheadBehind,
  applyOnto,
  archive,
  blame,
  cherryPickOnto,
  describe,
  fileHistory,
  findObject,
  formatMailbox,
  lastModified,
  mergeInto,
  readNote,
  rebaseBranch,
  removeNote,
  revertOnto,
  setNote,
} from "@packwire/history";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import type { WorkTreeOptions } from "@packwire/worktree";
import { findMergeBase } from "./merge-base.ts";
import { checkOperationArguments } from "./operation-arguments.ts";
import { withSigning } from "./signer.ts";
import { forWorkTree, inTurn, type RepositoryState, resolveIn } from "./state.ts";

export type Revisions = string | readonly string[];

export class HistoryOperations {
  readonly #state: RepositoryState;

  constructor(state: RepositoryState) {
    this.#state = state;
  }

  get #store(): Store {
    return this.#state.store;
  }

  async *blame(path: string, options: history.BlameOptions = {}): AsyncIterable<history.BlameHunk> {
    checkOperationArguments({ path, options });
    yield* blame(this.#store, withSlashes(path), options);
  }

  async *lastModified(options: history.LastModifiedOptions = {}): AsyncIterable<history.LastModified> {
    checkOperationArguments({ options });
    yield* lastModified(this.#store, {
      ...options,
      directory: options.directory && withSlashes(options.directory),
    });
  }

  async *fileHistory(
    path: string,
    options: history.FileHistoryOptions = {},
  ): AsyncIterable<history.FileCommit> {
    checkOperationArguments({ path, options });
    yield* fileHistory(this.#store, withSlashes(path), options);
  }

  async *findObject(
    revision: string,
    options: history.SearchOptions = {},
  ): AsyncIterable<history.ObjectCommit> {
    checkOperationArguments({ revision, options });
    yield* findObject(this.#store, await resolveIn(this.#state, revision), options);
  }

  async *archive(revision: string, options: history.ArchiveOptions = {}): ByteStream {
    checkOperationArguments({ revision, options });
    yield* archive(this.#store, revision, { ...options, filters: await this.#filtersBehind(options) });
  }

  async *formatMailbox(
    revisions: Revisions,
    options: history.FormatMailboxOptions = {},
  ): AsyncIterable<history.PatchMail> {
    checkOperationArguments({ revisions, options });
    yield* formatMailbox(this.#store, revisions, options);
  }

  async aheadBehind(
    revision: string,
    revisions: readonly string[],
    options: { maxCommits?: number; signal?: AbortSignal } = {},
  ): Promise<history.Divergence[]> {
    checkOperationArguments({ revision, revisions, options });
    return aheadBehind(this.#store, revision, revisions, options);
  }

  async mergeBase(
    from: string,
    to: string,
    options: { signal?: AbortSignal } = {},
  ): Promise<ObjectId | undefined> {
    checkOperationArguments({ from, to, options });
    return findMergeBase(this.#store, from, to, options);
  }

  async describe(revision = "HEAD", options: history.DescribeOptions = {}): Promise<string> {
    checkOperationArguments({ revision, options });
    return describe(this.#store, revision, options);
  }

  async readNote(revision: string, options: history.NotesOptions = {}): Promise<history.Note | undefined> {
    checkOperationArguments({ revision, options });
    return readNote(this.#store, revision, options);
  }

  async setNote(
    revision: string,
    note: string | Uint8Array | null,
    options: history.ChangeNoteOptions = {},
  ): Promise<void> {
    checkOperationArguments({ revision, note, options });
    await inTurn(this.#state, ["local"], options, (all) =>
      note === null ? removeNote(this.#store, revision, all) : setNote(this.#store, revision, note, all),
    );
  }

  async mergeInto(
    branch: string,
    revision: string,
    options: history.MergeIntoOptions = {},
  ): Promise<history.BranchOutcome> {
    checkOperationArguments({ branch, revision, options });
    return this.#edit(options, (all) => mergeInto(this.#store, branch, revision, all));
  }

  async rebaseBranch(
    branch: string,
    revision: string,
    options: history.RebaseBranchOptions = {},
  ): Promise<history.BranchOutcome> {
    checkOperationArguments({ branch, revision, options });
    return this.#edit(options, (all) => rebaseBranch(this.#store, branch, revision, all));
  }

  async cherryPickOnto(
    branch: string,
    revisions: Revisions,
    options: history.CherryPickOptions = {},
  ): Promise<history.BranchOutcome> {
    checkOperationArguments({ branch, revisions, options });
    return this.#edit(options, (all) => cherryPickOnto(this.#store, branch, revisions, all));
  }

  async revertOnto(
    branch: string,
    revisions: Revisions,
    options: Omit<history.CherryPickOptions, "recordOrigin"> = {},
  ): Promise<history.BranchOutcome> {
    checkOperationArguments({ branch, revisions, options });
    return this.#edit(options, (all) => revertOnto(this.#store, branch, revisions, all));
  }

  async applyOnto(
    branch: string,
    patch: string | ByteInput,
    options: history.ApplyOntoOptions = {},
  ): Promise<history.BranchOutcome> {
    checkOperationArguments({ branch, patch, options });
    return this.#edit(options, (all) => applyOnto(this.#store, branch, patch, all));
  }

  #edit<Options extends history.ReplayOptions>(
    options: Options,
    run: (options: Options) => Promise<history.BranchOutcome>,
  ): Promise<history.BranchOutcome> {
    return inTurn(this.#state, ["local"], options, async (all) =>
      run(await withSigning(this.#store, "commit", all)),
    );
  }

  /** In a directory, the filters that a checkout would use, behind the caller's own. */
  async #filtersBehind({
    filters,
    signal,
  }: history.ArchiveOptions): Promise<history.ArchiveOptions["filters"]> {
    const own =
      "gitDir" in this.#store
        ? (await forWorkTree<WorkTreeOptions>(this.#state, { signal }))[1]
        : this.#state.options;
    return { ...own.filters, ...filters };
  }
}
