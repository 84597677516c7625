import { decodeText, GitError } from "@packwire/bytes";
import { expandPath } from "@packwire/config";
import { resolvePath } from "@packwire/fs/internal";
import type { Signer } from "@packwire/graph";
import { chooseSigner, storeCommit, withEncoding } from "@packwire/graph/internal";
import {
  applyCleanup,
  type Cleanup,
  carryNotes,
  cleanMessage,
  cleanupMode,
  commentPrefixOf,
  commitEncodingOf,
  mergeTagHeaders,
  readRecoded,
} from "@packwire/history/internal";
import type { Commit, Identity } from "@packwire/object";
import { hashObject, type ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { requireIdentity } from "@packwire/store/internal";
import { findIndependent, History, type Paths, Pathspec, peel } from "@packwire/walk";
import { applyAutostash } from "../merge/autostash.ts";
import { rerere } from "../merge/rerere.ts";
import { endPendingCommit, readMergeHeads, readStateFile } from "../merge/state.ts";
import type { WorkTreeOptions } from "../options.ts";
import { checkResolved, editThroughFile, lendIndex, stageOnly } from "../staging/commit-index.ts";
import { editIndex, indexPathOf } from "../staging/index-file.ts";
import { buildIndexTree } from "../staging/index-trees.ts";
import { findChanged, stageFiles } from "../staging/stage-files.ts";
import { typedPaths } from "../staging/typed-paths.ts";
import type { Workspace } from "../workspace.ts";

export interface CommitOptions extends WorkTreeOptions {
  /** Default: that of the merge being finished, or of the commit being amended. */
  message?: string;
  /** Stages every change to a tracked file first. */
  all?: boolean;
  /** Commits these paths as they are in the work tree, and nothing else that is staged. */
  paths?: Paths;
  /** Replaces the last commit. */
  amend?: boolean;
  /** Allows a commit that changes nothing. */
  allowEmpty?: boolean;
  allowEmptyMessage?: boolean;
  /** Stores the message exactly as it is given. */
  verbatim?: boolean;
  /** What is taken out of the message. Default: `commit.cleanup`, or `whitespace`. */
  cleanup?: Cleanup;
  /** What the bytes of the message and the names are in. Default: `i18n.commitEncoding`, unless they are plainly UTF-8. */
  encoding?: string;
  /** What is left out comes from the commit being amended, or from the environment, the configuration and the clock. */
  author?: Partial<Identity>;
  /** False makes no signature, whatever `commit.gpgSign` says. */
  sign?: Signer | false;
  /** Gets the path of an index file that holds what is to be committed, which it may change. It refuses by throwing. */
  beforeCommit?: (indexFile: string, author: Identity) => Promise<void>;
  /**
   * Gets the message once it is known that there is something to commit, and returns the one to use. `source` is where it
   * came from, in the words that git gives to `prepare-commit-msg`.
   */
  editMessage?: (
    message: string,
    pending: { indexFile: string; author: Identity; source: readonly string[] },
  ) => Promise<string>;
}

/** What the next commit concludes or replaces. */
interface Occasion {
  readonly kind: "initial" | "amend" | "merge" | "cherry-pick" | "rebase" | undefined;
  readonly head: ObjectId | undefined;
  readonly merging: readonly ObjectId[];
  readonly parents: readonly ObjectId[];
  /** The commit whose author it keeps. */
  readonly original: Commit | undefined;
}

async function findOccasion(
  { store, config }: Workspace,
  options: CommitOptions,
  isPartial: boolean,
): Promise<Occasion> {
  const { objects, refs } = store;
  const { id: head } = await refs.resolve("HEAD");
  const merging = await readMergeHeads(store);
  const { id: picked } = await refs.resolve("CHERRY_PICK_HEAD");
  const isRebasing = picked && picked === (await refs.resolve("REBASE_HEAD")).id;
  const concluded = merging.length > 0 ? "merge" : picked && (isRebasing ? "rebase" : "cherry-pick");
  if (concluded && (isPartial || options.amend))
    throw new GitError(
      "busy",
      `cannot ${options.amend ? "amend" : "commit only some paths"} during a ${concluded}`,
    );
  if (options.amend && !head) throw new GitError("invalid-argument", "there is no commit to amend");

  const reused = options.amend ? head : concluded !== "merge" && picked;
  const original = reused ? await readRecoded(objects, config, reused) : undefined;
  let parents = options.amend ? original!.parents : head ? [head] : [];
  for (const id of merging) parents = [...parents, await peel(objects, id, "commit")];
  if (merging.length > 0 && (await readStateFile(store, "MERGE_MODE")) !== "no-ff")
    parents = await findIndependent(await History.of(store), parents);
  return { kind: !head ? "initial" : options.amend ? "amend" : concluded, head, merging, parents, original };
}

/** The message to start from, and then where it came from. */
async function findDraft(
  { store, fs, root, config }: Workspace,
  { kind, original }: Occasion,
  { message, env }: CommitOptions,
): Promise<[draft: string, ...source: string[]]> {
  if (message !== undefined) return [message, "message"];
  if (kind === "amend") return [original!.message, "commit", "HEAD"];
  const [squashed, merged] = [
    await readStateFile(store, "SQUASH_MSG"),
    await readStateFile(store, "MERGE_MSG"),
  ];
  if (squashed !== undefined) return [squashed + (merged ?? ""), "squash"];
  if (merged !== undefined) return [merged, "merge"];
  const template = config.get("commit.template");
  const path = template && resolvePath(root, expandPath(template.replace(/^:\(optional\)/, ""), env?.HOME));
  if (path && (!template.startsWith(":(optional)") || (await fs.stat(path))))
    return [decodeText(await fs.readFile(path)), "template"];
  return kind === "merge" ? ["", "merge"] : original ? ["", "commit", "CHERRY_PICK_HEAD"] : [""];
}

async function composeMessage(
  workspace: Workspace,
  occasion: Occasion,
  options: CommitOptions,
  edit: (draft: string, source: string[]) => Promise<string> | undefined,
): Promise<string> {
  const { config } = workspace;
  const mode = options.verbatim ? "verbatim" : (options.cleanup ?? cleanupMode(config, undefined, false));
  const [found, ...source] = await findDraft(workspace, occasion, options);
  const isTemplate = source[0] === "template";
  const draft = mode === "verbatim" || isTemplate ? found : cleanMessage(found);
  const prefix = commentPrefixOf(config, draft);
  const message = applyCleanup((await edit(draft, source)) ?? draft, mode, prefix);
  if (options.allowEmptyMessage || (mode === "verbatim" && message)) return message;
  const substance = (text: string): string => text.replace(/^Signed-off-by: .*/gm, "").trim();
  if (substance(message) === "") throw new GitError("nothing-to-commit", "the commit message is empty");
  if (isTemplate && substance(message) === substance(applyCleanup(draft, mode, prefix)))
    throw new GitError("nothing-to-commit", "the message is commit.template, and was not edited");
  return message;
}

/**
 * As `git commit`. It concludes a merge, a cherry-pick or a revert that is under way. Fails with `nothing-to-commit`, or
 * `conflict` if paths are unmerged.
 */
export async function commit(store: DirectoryStore, options: CommitOptions = {}): Promise<ObjectId> {
  const { objects, refs } = store;
  const { beforeCommit, editMessage } = options;
  const pathspec = Pathspec.from(options.paths);
  if (!pathspec.isEmpty && options.all)
    throw new GitError("invalid-argument", "paths cannot be given together with all");
  const [created, afterwards] = await editIndex(store, options, async (workspace, index) => {
    const { config } = workspace;
    const occasion = await findOccasion(workspace, options, !pathspec.isEmpty);
    const { kind, head, merging, parents, original } = occasion;
    const sign = chooseSigner(config, "unsigned commit", options.sign);
    const committer = requireIdentity("committer", config, options);
    const given = Object.entries(options.author ?? {}).filter(([, value]) => value !== undefined);
    const author = requireIdentity("author", config, options, {
      ...original?.author,
      ...Object.fromEntries(given),
    });

    if (options.all) await stageFiles(workspace, index, await findChanged(workspace, index, pathspec));
    const chosen = pathspec.isEmpty
      ? index
      : await stageOnly(workspace, index, typedPaths(workspace, pathspec));
    checkResolved(chosen);
    if (beforeCommit) await editThroughFile(workspace, chosen, (path) => beforeCommit(path, author));
    const isOnDisk = chosen === index && !index.changed;
    const bases = await Promise.all(parents.map((id) => peel(objects, id, "tree")));
    const tree = await buildIndexTree(chosen, objects, true, [...bases, await workspace.headTree()]);
    const previous = bases[0] ?? hashObject("tree", new Uint8Array(0), store.hash);
    if (tree === previous && !options.allowEmpty && merging.length === 0 && parents.length < 2)
      throw new GitError("nothing-to-commit", "there is nothing to commit");

    const message = await composeMessage(workspace, occasion, options, (draft, source) => {
      if (!editMessage) return undefined;
      const edit = (indexFile: string): Promise<string> => editMessage(draft, { indexFile, author, source });
      return isOnDisk ? edit(indexPathOf(store, options)) : lendIndex(workspace, chosen, edit);
    });
    const headers = options.amend
      ? original!.headers?.filter((header) => !/^(?:gpgsig|encoding$)/.test(header.name))
      : await mergeTagHeaders(objects, merging);
    const encoding =
      options.encoding ?? (options.message === undefined ? commitEncodingOf(config) : undefined);
    const id = await storeCommit(
      objects,
      withEncoding({ tree, parents, author, committer, headers, message }, config, encoding),
      { sign },
    );
    const action = options.env?.GIT_REFLOG_ACTION ?? (kind ? `commit (${kind})` : "commit");
    await refs.update(
      [
        {
          name: "HEAD",
          value: { id },
          expected: head ?? null,
          message: `${action}: ${message.split("\n", 1)[0]}`,
        },
      ],
      { committer },
    );

    // Once the branch has moved, nothing that can fail may keep the index from being written.
    async function tidyUp(): Promise<void> {
      await endPendingCommit(store);
      if (index.unmerged.length === 0) await rerere(workspace, index);
      if (options.amend) await carryNotes(store, head!, id, options);
      await applyAutostash(store, options);
    }
    return [id, tidyUp] as const;
  });
  await afterwards();
  return created;
}
