import { GitError, isGitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { resolveRevision, type Tracking } from "@packwire/graph";
import { type BranchPlan, branchRef, expandShorthand, planBranch } from "@packwire/graph/internal";
import type { ObjectId } from "@packwire/oid";
import { isFullRefName, isValidBranchName, mapRef, parseRefspec } from "@packwire/refs";
import type { DirectoryStore } from "@packwire/store";
import { findBranchUses } from "@packwire/store/internal";
import { peel } from "@packwire/walk";
import type { WorkTreeOptions } from "../options.ts";
import { abandonPendingCommit } from "../progress.ts";
import { editIndex } from "../staging/index-file.ts";
import { checkSubmodulesStay } from "../submodules.ts";
import { carryOver, replaceAll } from "../update/move.ts";

export interface CheckoutOptions extends WorkTreeOptions {
  /** Makes this branch at the target, and goes to it. */
  create?: string;
  /** With `create`: moves the branch if it exists. */
  reset?: boolean;
  /** With `create`: the branch starts with no commits. With null for the target, it starts with no files either. */
  orphan?: boolean;
  /** Whether a new branch follows the target, as in `createBranch`. */
  track?: boolean;
  /** True leaves `HEAD` on no branch, and false refuses a target that is not one. Default: whichever the target needs. */
  detach?: boolean;
  /** Whether a name that only one remote has makes a local branch that follows it. Default: `checkout.guess`, or true. */
  guess?: boolean;
  /** Throws local changes away. */
  force?: boolean;
}

export interface CheckoutResult {
  /** The short name of the branch that `HEAD` is now on. */
  readonly branch: string | undefined;
  readonly id: ObjectId | undefined;
  /** Whether the branch is new. */
  readonly created: boolean;
  readonly tracking: Tracking | undefined;
}

/** The remote-tracking branch that a name could mean, if there is exactly one or `checkout.defaultRemote` settles it. */
async function guessRemote(
  { refs }: DirectoryStore,
  config: Config,
  name: string,
): Promise<string | undefined> {
  const found = new Map<string, string>();
  for (const remote of isValidBranchName(name) ? config.subsections("remote") : []) {
    const [mapping] = mapRef(
      config.getAll(`remote.${remote}.fetch`).map((text) => parseRefspec(text)),
      `refs/heads/${name}`,
    );
    if (
      mapping?.destination &&
      isFullRefName(mapping.destination) &&
      (await refs.resolve(mapping.destination)).id
    )
      found.set(remote, mapping.destination);
  }
  const chosen =
    found.size === 1 ? [...found.values()][0] : found.get(config.get("checkout.defaultRemote") ?? "");
  if (!chosen && found.size > 1)
    throw new GitError("ambiguous", `${quote(name)} matches the branches of ${found.size} remotes`);
  return chosen;
}

interface Destination {
  /** As the reflog speaks of it. */
  readonly name: string;
  readonly branch?: string;
  readonly id: ObjectId | undefined;
  readonly plan?: BranchPlan;
}

async function findDestination(
  store: DirectoryStore,
  target: string | null | undefined,
  options: CheckoutOptions,
): Promise<Destination> {
  const { refs, objects } = store;
  const { create, detach } = options;
  const commitOf = async (revision: string): Promise<ObjectId> =>
    peel(objects, await resolveRevision(store, revision, { prefer: "commit" }), "commit");
  const head = await refs.resolve("HEAD");
  const name = await expandShorthand(store, target === "-" ? "@{-1}" : (target ?? "HEAD"));
  const isBranch = isValidBranchName(name) && (await refs.resolve(branchRef(name))).id !== undefined;

  if (create !== undefined) {
    if (!options.orphan && (head.id || name !== "HEAD")) {
      const plan = await planBranch(store, create, {
        start: name,
        force: options.reset,
        track: options.track,
      });
      return { name: create, branch: create, id: plan.id, plan };
    }
    if (await refs.read(branchRef(create)))
      throw new GitError("already-exists", `a branch named ${quote(create)} already exists`);
    return {
      name: create,
      branch: create,
      id: target === null ? undefined : name === "HEAD" ? head.id : await commitOf(name),
    };
  }
  if (isBranch) return { name, branch: detach ? undefined : name, id: await commitOf(branchRef(name)) };
  let id: ObjectId;
  try {
    id = await commitOf(name);
  } catch (error) {
    const config = await store.readConfig();
    const mayGuess =
      isGitError(error, "unknown-revision") &&
      !detach &&
      (options.guess ?? config.getBoolean("checkout.guess") ?? true);
    const remote = mayGuess && (await guessRemote(store, config, name));
    if (!remote) throw error;
    return findDestination(store, remote, { ...options, create: name });
  }
  if (detach === false) throw new GitError("wrong-type", `${quote(name)} is not a branch`);
  return {
    name,
    id,
    branch: name === "HEAD" && !detach ? /^refs\/heads\/(.*)/s.exec(head.name)?.[1] : undefined,
  };
}

/**
 * As `git switch`, or `git checkout` with no paths. `-` is the branch before this one. Local changes are carried along,
 * and if one would be lost it fails with `local-changes` and changes nothing.
 */
export async function checkout(
  store: DirectoryStore,
  target?: string | null,
  options: CheckoutOptions = {},
): Promise<CheckoutResult> {
  const { refs, objects } = store;
  const head = await refs.resolve("HEAD");
  const { name, branch, id, plan } = await findDestination(store, target, options);
  const ref = branch === undefined ? undefined : branchRef(branch);
  const uses = ref && ref !== head.name ? await findBranchUses(store.fs, store.commonDir) : [];
  if (uses.some((held) => held.branch === ref && held.gitDir !== store.gitDir && held.use !== "update-refs"))
    throw new GitError("busy", `the branch ${quote(branch!)} is checked out in another work tree`);

  await editIndex(store, options, async (workspace, index) => {
    const tree = id && (await peel(objects, id, "tree"));
    if (id !== head.id || options.force) await checkSubmodulesStay(workspace, index, "checkout", tree);
    if (options.force) await replaceAll(workspace, index, tree, true);
    else if (target !== undefined || options.create === undefined)
      await carryOver(workspace, index, await workspace.headTree(), tree);
  });
  await plan?.create();
  if (name !== "HEAD" || options.detach) {
    const from = /^refs\/heads\/(.*)/s.exec(head.name)?.[1] ?? head.id;
    const message = options.env?.GIT_REFLOG_ACTION ?? `checkout: moving from ${from} to ${name}`;
    await refs.update([{ name: "HEAD", value: ref ? { target: ref } : { id: id! }, noDeref: true, message }]);
  }
  await abandonPendingCommit(store, options);
  return {
    branch,
    id: options.orphan ? undefined : id,
    created: plan ? !plan.existed : options.create !== undefined,
    tracking: plan?.tracking,
  };
}
