import { decodeText } from "@packwire/bytes";
import { type DirectoryStore, findRepository, type RepositoryLocation } from "@packwire/store";
import { findBranchUses, inDirectory } from "@packwire/store/internal";
import type { Call } from "../call.ts";
import { reasonOf } from "../failures.ts";
import type { PushContext, RefChange } from "../options.ts";

/** Where the files of a git directory may be: by `core.worktree`, around it, or where a linked one was last seen. */
async function placesFor({ fs, commonDir, workTree }: DirectoryStore, gitDir: string): Promise<string[]> {
  if (gitDir === commonDir) return [gitDir, gitDir.replace(/\/\.git$/, ""), ...(workTree ? [workTree] : [])];
  if (!(await fs.stat(`${gitDir}/gitdir`))) return [];
  const path = decodeText(await fs.readFile(`${gitDir}/gitdir`)).replace(/\/\.git\s*$/, "");
  return [path.startsWith(".") ? `${gitDir}/${path}` : path];
}

/** A work tree that is only rebasing or bisecting the branch is not on it. */
async function findWorkTreeOn(
  store: DirectoryStore,
  branch: string,
): Promise<RepositoryLocation | undefined> {
  const { fs, commonDir } = store;
  for (const { gitDir, use, branch: held } of await findBranchUses(fs, commonDir)) {
    if (held !== branch || use !== "head") continue;
    for (const place of await placesFor(store, gitDir)) {
      const location = await findRepository(fs, place);
      if (location?.workTree !== undefined && location.gitDir === gitDir) return location;
    }
  }
  return undefined;
}

/** For `updateInstead`: makes the files follow a branch that is about to move. Returns why not, if they cannot. */
export async function updateWorkTree(
  { hooks, programs, scope }: Call,
  push: PushContext,
  change: RefChange,
  branch: string,
): Promise<string | undefined> {
  const store = inDirectory(push.store);
  const location = store && (await findWorkTreeOn(store, branch));
  if (!location || !change.newId) return "branch is currently checked out";
  // Once the files have changed it is too late to find that the ref will not.
  if ((await store.refs.resolve(branch)).id !== change.oldId) return "incorrect old value provided";
  if ((await push.objects.readHeader(change.newId))?.type !== "commit") return "invalid new value provided";
  const scripted = await scope.run("push-to-checkout", () =>
    programs?.pushToCheckout(push, location, change.newId!),
  );
  if (scripted !== undefined) return reasonOf(scripted, "push-to-checkout hook declined");
  if (!hooks.updateWorkTree) return "branch is currently checked out";
  return reasonOf(
    await hooks.updateWorkTree(push, change, location),
    "Could not update working tree to new HEAD",
  );
}
