import { GitError } from "@packwire/bytes";
import type { DircacheEntry } from "@packwire/dircache";
import { writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import {
  findIndependent,
  History,
  type Paths,
  Pathspec,
  peel,
  readCommit,
  type Signer,
  walkChanges,
  writeCommit,
} from "@packwire/graph";
import { sameVersion } from "@packwire/graph/internal";
import type { Identity } from "@packwire/object";
import { hashObject, type ObjectId } from "@packwire/oid";
import { currentIdentity, type DirectoryStore } from "@packwire/store";
import { clearMergeState, mergeTagHeaders, readMergeHeads, readStateFile } from "../merge/state.ts";
import { cleanMessage } from "../message.ts";
import type { WorkTreeOptions } from "../options.ts";
import { editIndex, loadIndex } from "../staging/index-file.ts";
import { Index } from "../staging/index-state.ts";
import { buildIndexTree } from "../staging/index-trees.ts";
import { listPaths } from "../update/guard.ts";
import type { Workspace } from "../workspace.ts";
import { findChanged, noMatch, stageFiles } from "./add.ts";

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
  /** What is left out comes from the commit being amended, or from the environment, the configuration and the clock. */
  author?: Partial<Identity>;
  sign?: Signer;
  /** Gets the path of an index file that holds what is to be committed, which it may change. It refuses by throwing. */
  beforeCommit?: (indexFile: string) => Promise<void>;
  /** Gets the message once it is known that there is something to commit, and returns the one to use. */
  editMessage?: (message: string) => Promise<string>;
}

/** Lends the index as a file, and returns what became of it. */
async function throughFile(
  { store, fs }: Workspace,
  index: Index,
  use: (path: string) => Promise<void>,
): Promise<Index> {
  const path = `${store.gitDir}/next-index-${crypto.randomUUID()}`;
  const lent = new Index({
    entries: index.entries.map((entry) => (index.isRacy(entry) ? { ...entry, stat: undefined } : entry)),
  });
  await writeNewFile(fs, path, lent.encode(store.hash));
  try {
    await use(path);
    return await loadIndex(store, path);
  } finally {
    await ifExists(fs.unlink(path));
  }
}

/** Stages what the options ask for, and returns the index to commit, which with `paths` is a second one. */
async function prepare(workspace: Workspace, index: Index, options: CommitOptions): Promise<Index> {
  const pathspec = Pathspec.from(options.paths);
  let chosen = index;
  if (options.all) await stageFiles(workspace, index, await findChanged(workspace, index, new Pathspec()));
  else if (!pathspec.isEmpty) {
    const entries: DircacheEntry[] = [];
    for await (const { path, after } of walkChanges(
      workspace.store.objects,
      undefined,
      await workspace.headTree(),
    ))
      entries.push({ path, ...after! });
    const known = [...new Set([...entries, ...index.entries].map(({ path }) => path))].filter((path) =>
      pathspec.matches(path),
    );
    const [unmatched] = pathspec.unmatched(known);
    if (unmatched) throw noMatch(unmatched);
    await stageFiles(
      workspace,
      index,
      known.filter((path) => !index.get(path)?.skipWorktree),
    );
    chosen = new Index({ entries: entries.filter(({ path }) => !pathspec.matches(path)) });
    for (const entry of index.entries) if (pathspec.matches(entry.path)) chosen.set(entry);
  }
  if (chosen.unmerged.length > 0)
    throw new GitError("conflict", `cannot commit while ${listPaths(chosen.unmerged)} are unmerged`);
  if (!options.beforeCommit) return chosen;
  const edited = await throughFile(workspace, chosen, options.beforeCommit);
  for (const { path } of [...chosen.entries]) if (!edited.get(path)) chosen.delete(path);
  for (const entry of edited.entries)
    if (!sameVersion(entry, chosen.get(entry.path))) chosen.set({ ...entry, stat: undefined });
  return chosen;
}

/** As `git commit`. It finishes a merge that is under way. Fails with `nothing-to-commit`, or `conflict` if paths are unmerged. */
export async function commit(store: DirectoryStore, options: CommitOptions = {}): Promise<ObjectId> {
  const { objects, refs } = store;
  const isPartial = !Pathspec.from(options.paths).isEmpty;
  if (isPartial && options.all)
    throw new GitError("invalid-argument", "paths cannot be given together with all");
  const created = await editIndex(store, options, async (workspace, index) => {
    const { id: head } = await refs.resolve("HEAD");
    const merging = await readMergeHeads(store);
    if (merging.length > 0 && (isPartial || options.amend))
      throw new GitError(
        "busy",
        `cannot ${options.amend ? "amend" : "commit only some paths"} during a merge`,
      );
    if (options.amend && !head) throw new GitError("invalid-argument", "there is no commit to amend");
    const amended = options.amend ? await readCommit(objects, head!) : undefined;
    const picked = (await refs.resolve("CHERRY_PICK_HEAD")).id;
    const original = amended ?? (picked && (await readCommit(objects, picked)));
    const committer = currentIdentity("committer", workspace.config, options);
    const usual = original?.author ?? currentIdentity("author", workspace.config, options);
    const {
      name = usual.name,
      email = usual.email,
      time = usual.time,
      zone = usual.zone,
    } = options.author ?? {};
    if (name === "") throw new GitError("invalid-config", "the author's name is empty");

    let parents = amended?.parents ?? (head ? [head] : []);
    for (const id of merging) parents = [...parents, await peel(objects, id, "commit")];
    if (merging.length > 0 && (await readStateFile(store, "MERGE_MODE")) !== "no-ff")
      parents = await findIndependent(await History.of(store), parents);
    const tree = await buildIndexTree(await prepare(workspace, index, options), objects, true);
    const previous = parents[0]
      ? await peel(objects, parents[0], "tree")
      : hashObject("tree", new Uint8Array(0), store.hash);
    if (tree === previous && !options.allowEmpty && merging.length === 0 && parents.length < 2)
      throw new GitError("nothing-to-commit", "there is nothing to commit");

    const prepared =
      ((await readStateFile(store, "SQUASH_MSG")) ?? "") + ((await readStateFile(store, "MERGE_MSG")) ?? "");
    const tidy = options.verbatim ? String : cleanMessage;
    const draft = tidy(options.message ?? amended?.message ?? prepared);
    const message = tidy((await options.editMessage?.(draft)) ?? draft);
    if (message.replace(/^Signed-off-by: .*/gm, "").trim() === "" && !options.allowEmptyMessage)
      throw new GitError("nothing-to-commit", "the commit message is empty");
    const headers = amended
      ? amended.headers?.filter((header) => !/^(?:gpgsig|encoding$)/.test(header.name))
      : await mergeTagHeaders(objects, merging);
    const id = await writeCommit(
      objects,
      { tree, parents, author: { name, email, time, zone }, committer, headers, message },
      options,
    );

    const kind = !head
      ? " (initial)"
      : amended
        ? " (amend)"
        : merging.length > 0
          ? " (merge)"
          : picked
            ? " (cherry-pick)"
            : "";
    const entry = `${options.env?.GIT_REFLOG_ACTION ?? `commit${kind}`}: ${message.split("\n", 1)[0]}`;
    await refs.update([{ name: "HEAD", value: { id }, expected: head ?? null, message: entry }], {
      committer,
    });
    return id;
  });
  await clearMergeState(store);
  return created;
}
