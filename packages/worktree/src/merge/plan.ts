import { GitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { refuseSettings, WORK_TREE_REFUSALS } from "@packwire/config/internal";
import { extractSignature, isValidRefName } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type DirectoryStore, requireObject } from "@packwire/store";
import { findIndependent, findOctopusBases, History, readTag } from "@packwire/walk";
import type { MergeBranchOptions } from "./options.ts";
import { type Head, resolveHeads } from "./sources.ts";

/** What a merge comes to, before any file is looked at. */
export interface MergePlan {
  /** Those that bring something new. None if there is nothing to do. */
  readonly heads: readonly Head[];
  /** How the trees are merged. Undefined for a fast-forward. */
  readonly strategy?: "ort" | "octopus" | "ours";
  readonly parents: readonly ObjectId[];
  readonly allowsFastForward: boolean;
}

/** A tag that is not kept under its own name is merged for its message and signature, which a fast-forward would lose. */
async function isThrowawayTag({ objects, refs }: DirectoryStore, { id, commit }: Head): Promise<boolean> {
  const name = id !== commit && `refs/tags/${(await readTag(objects, id)).name}`;
  return name !== false && (!isValidRefName(name) || (await refs.resolve(name)).id !== id);
}

async function checkSignatures(
  { objects, hash }: DirectoryStore,
  heads: readonly Head[],
  { verifySignatures, verifier }: MergeBranchOptions,
): Promise<void> {
  for (const { commit } of verifySignatures ? heads : []) {
    const signed = extractSignature(await requireObject(objects, commit, "commit"), hash);
    if (signed && !verifier)
      throw new GitError("unsupported", "merge.verifySignatures needs the option verifier on this platform");
    if (!signed || !(await verifier!(signed)))
      throw new GitError(
        "forbidden",
        `the commit ${commit} has ${signed ? "a bad or untrusted" : "no"} signature, and merge.verifySignatures asks for one`,
      );
  }
}

export function chooseStrategy(
  config: Config,
  count: number,
  keepOurs: boolean | undefined,
): MergePlan["strategy"] {
  const isOurs = keepOurs ?? config.get(count > 1 ? "pull.octopus" : "pull.twohead") === "ours";
  return isOurs ? "ours" : count > 1 ? "octopus" : "ort";
}

/** Fails if the histories, or the options, do not allow the merge. Like git, it leaves `ORIG_HEAD` even so. */
export async function planMerge(
  store: DirectoryStore,
  config: Config,
  head: ObjectId | undefined,
  given: readonly Head[],
  options: MergeBranchOptions,
): Promise<MergePlan> {
  let { fastForward } = options;
  if (options.squash && !fastForward)
    throw new GitError("invalid-argument", "a squashed merge cannot be made to have a merge commit");
  if (!head) {
    if (given.length !== 1 || options.squash || !fastForward)
      throw new GitError(
        "invalid-argument",
        "a branch with no commits can only be fast-forwarded to one commit",
      );
    await checkSignatures(store, given, options);
    return { heads: given, parents: [given[0]!.commit], allowsFastForward: true };
  }

  const history = await History.of(store);
  const independent = await findIndependent(history, [head, ...given.map(({ commit }) => commit)], options);
  const others = independent.filter((id) => id !== head);
  const heads = others.map((id) => given.find(({ commit }) => commit === id)!);
  await checkSignatures(store, heads, options);
  const strategy = chooseStrategy(config, heads.length, options.keepOurs);
  for (const other of heads)
    if (fastForward === true && (await isThrowawayTag(store, other))) fastForward = false;
  if (strategy === "ours") fastForward = false;
  await store.refs.update([{ name: "ORIG_HEAD", value: { id: head }, message: "updating ORIG_HEAD" }]);
  if (others.length === 0 || (fastForward && independent.length === 1))
    return { heads, parents: independent, allowsFastForward: true };

  if (
    !options.allowUnrelatedHistories &&
    (await findOctopusBases(history, [head, ...others], options)).length === 0
  )
    throw new GitError("invalid-argument", "refusing to merge unrelated histories");
  if (fastForward === "only") throw new GitError("not-fast-forward", "not possible to fast-forward");
  if (options.keepOurs === undefined)
    refuseSettings(WORK_TREE_REFUSALS, others.length > 1 ? "octopus merge" : "merge", { config });
  return {
    heads,
    strategy,
    parents: fastForward ? independent : [head, ...others],
    allowsFastForward: Boolean(fastForward),
  };
}

/** Whether `HEAD`, and what the last fetch marked to be merged, each have commits that the other lacks. */
export async function hasDiverged(store: DirectoryStore): Promise<boolean> {
  const { id: head } = await store.refs.resolve("HEAD");
  if (!head) return false;
  const fetched = await resolveHeads(store, await store.readConfig(), "FETCH_HEAD");
  return (
    (await findIndependent(await History.of(store), [head, ...fetched.map(({ commit }) => commit)])).length >
    1
  );
}
