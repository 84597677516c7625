import { GitError, quote } from "@packwire/bytes";
import { foldPath } from "@packwire/fs/internal";
import type { ObjectId } from "@packwire/oid";
import { type DirectoryStore, openStore, type Store } from "@packwire/store";
import { findBranchUses } from "@packwire/store/internal";
import { branchRef, checkNotCheckedOut, requireBranch } from "./branches.ts";

/** Finds the other work trees that are on a branch, and returns what puts them on its new name. */
async function planOtherHeads(
  store: Store | DirectoryStore,
  source: string,
): Promise<(target: string, message: string) => Promise<void>> {
  if (!("gitDir" in store)) return async () => {};
  const { fs, commonDir, objectDir } = store;
  const uses = (await findBranchUses(fs, commonDir)).filter(({ branch }) => branch === source);
  const held = uses.find(({ use }) => use === "rebase" || use === "bisect");
  if (held)
    throw new GitError(
      "busy",
      `the branch ${quote(source)} is being ${held.use === "rebase" ? "rebased" : "bisected"}`,
    );
  return async (target, message) => {
    const committer = (await store.refs.readLog(target)).at(-1)?.committer;
    for (const { gitDir } of uses.filter(({ use, gitDir }) => use === "head" && gitDir !== store.gitDir)) {
      const other = await openStore(fs, { gitDir, commonDir, objectDir, workTree: undefined });
      await other.refs
        .update([{ name: "HEAD", value: { target }, message }], { committer })
        .finally(other.close);
    }
  };
}

/** Its reflog and its settings go with it, and so does the `HEAD` of each work tree that is on it. */
export async function renameBranch(
  store: Store,
  from: string,
  to: string,
  options: { force?: boolean } = {},
): Promise<void> {
  const { refs } = store;
  const [source, target] = [`refs/heads/${from}`, branchRef(to)];
  const head = await refs.resolve("HEAD");
  const isCurrent = head.name === source;
  const id = isCurrent ? head.id : await requireBranch(store, from);
  const { id: replaced } = await refs.resolve(target);
  if (replaced && source !== target) {
    if (!options.force) throw new GitError("already-exists", `a branch named ${quote(to)} already exists`);
    await checkNotCheckedOut(store, target, "replace");
  }
  const moveOtherHeads = await planOtherHeads(store, source);
  const message = `Branch: renamed ${source} to ${target}`;
  if (id) {
    const log = await refs.readLog(source);
    const remove = (): Promise<void> =>
      refs.update([{ name: source, value: null, expected: id, noDeref: true, message }]);
    async function create(name: string, expected: ObjectId | null): Promise<void> {
      if (expected) await refs.update([{ name, value: null, expected, noDeref: true }]);
      await refs.update([{ name, value: { id: id! }, expected: null, message }], {
        createReflog: log.length > 0,
      });
      await refs.editLog(name, (added) => [
        ...log,
        ...(name === target ? added : []).map((entry) => ({ ...entry, oldId: id! })),
      ]);
    }
    // The old name goes last, so that the commit always has one, unless the two cannot exist together on every disk.
    const [old, next] = [source, target].map((name) => `${replaced ? name : foldPath(name)}/`);
    if (old!.startsWith(next!) || next!.startsWith(old!)) {
      await remove();
      await create(target, null).catch(async (error) => {
        await create(source, null);
        throw error;
      });
    } else {
      await create(target, replaced ?? null);
      await remove();
    }
  }
  if (isCurrent) await refs.update([{ name: "HEAD", value: { target }, message }]);
  await moveOtherHeads(target, message);
  await store.editConfig((file) => file.renameSection(`branch.${from}`, `branch.${to}`));
}
