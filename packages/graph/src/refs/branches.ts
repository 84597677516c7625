import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { isValidRefName } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { isValidBranchName, mapRef } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { History, isAncestor } from "@packwire/walk";
import { expandShorthand, findRef, remoteRefspecs, upstreamOf } from "../names/ref-names.ts";
import { resolveCommit } from "../names/resolve-commit.ts";

/** The full name of a branch. Fails with `invalid-ref-name`. */
export function branchRef(name: string): string {
  if (!isValidBranchName(name))
    throw new GitError("invalid-ref-name", `${quote(name)} is not a valid branch name`);
  return `refs/heads/${name}`;
}

/** What a branch follows: a ref of a remote's, or with the remote `.` a local one. */
export interface Tracking {
  readonly remote: string;
  readonly merge: string;
}

/** What a branch would follow if this local ref were its upstream. Undefined if that is not a branch of any kind. */
export function trackingOf(config: Config, ref: string): Tracking | undefined {
  const found = config.subsections("remote").flatMap((remote) => {
    const refspecs = remoteRefspecs(config, remote);
    const backwards = refspecs.flatMap(({ source, destination, ...rest }) =>
      destination ? { ...rest, source: destination, destination: source } : [],
    );
    const merge = mapRef(backwards, ref)[0]?.destination;
    return merge && mapRef(refspecs, merge).length > 0 ? { remote, merge } : [];
  });
  if (found.length > 1) throw new GitError("ambiguous", `${quote(ref)} tracks more than one remote`);
  return found[0] ?? (ref.startsWith("refs/heads/") ? { remote: ".", merge: ref } : undefined);
}

/** Whether `branch.autoSetupRebase` says that a branch which follows this is to be rebased by a pull. */
function startsRebasing(config: Config, { remote }: Tracking): boolean {
  const when = config.get("branch.autoSetupRebase") ?? "never";
  if (!/^(?:never|local|remote|always)$/.test(when))
    throw new GitError("invalid-config", "branch.autoSetupRebase has to be never, local, remote or always");
  return when === "always" || when === (remote === "." ? "local" : "remote");
}

function writeTracking(
  store: Store,
  name: string,
  tracking: Tracking | undefined,
  rebases = false,
  moreMerges: readonly string[] = [],
): Promise<void> {
  return store.editConfig((file) => {
    for (const key of ["remote", "merge"] as const) {
      if (tracking) file.replaceAll(`branch.${name}.${key}`, tracking[key]);
      else file.unsetAll(`branch.${name}.${key}`);
    }
    for (const merge of moreMerges) file.add(`branch.${name}.merge`, merge);
    if (rebases) file.replaceAll(`branch.${name}.rebase`, "true");
  });
}

export interface CreatedBranch {
  readonly id: ObjectId;
  readonly tracking: Tracking | undefined;
}

export interface BranchOptions {
  /** A revision. Default: `HEAD`. */
  start?: string;
  /** Moves the branch if it exists. */
  force?: boolean;
  /** Whether it follows `start`. Default: if that is a remote-tracking branch, or as `branch.autoSetupMerge` says. */
  track?: boolean;
}

/** A branch that is checked and not yet made. */
export interface BranchPlan {
  readonly id: ObjectId;
  readonly existed: boolean;
  readonly tracking: Tracking | undefined;
  create(): Promise<void>;
}

/** The first half of `createBranch`. It lets a branch that is checked out be moved, for a caller that moves the files too. */
export async function planBranch(
  store: Store,
  name: string,
  options: BranchOptions = {},
): Promise<BranchPlan> {
  const { refs } = store;
  const { start = "HEAD" } = options;
  const ref = branchRef(name);
  const { id: old } = await refs.resolve(ref);
  if (old && !options.force)
    throw new GitError("already-exists", `a branch named ${quote(name)} already exists`);
  const id = await resolveCommit(store, start);
  // A name that clashes with another's directory is found out before anything else is done.
  await (await refs.prepare([{ name: ref, value: { id } }])).abort();

  const config = await store.readConfig();
  const usual = config.getBooleanOr("branch.autoSetupMerge", "always", "inherit", "simple") ?? true;
  const from =
    options.track === false ? undefined : (await findRef(store, await expandShorthand(store, start)))?.target;
  let tracking = from === undefined ? undefined : trackingOf(config, from);
  if (options.track && !tracking)
    throw new GitError("invalid-argument", `cannot track ${quote(start)}: it is not a branch`);
  let inherited: string[] = [];
  if (!options.track && usual === "inherit") {
    const section = from?.startsWith("refs/heads/")
      ? `branch.${from.slice("refs/heads/".length)}`
      : undefined;
    const remote = section && config.get(`${section}.remote`);
    const [merge, ...more] = remote ? config.getAll(`${section}.merge`) : [];
    [tracking, inherited] = [remote && merge ? { remote, merge } : undefined, more];
  } else if (
    !options.track &&
    usual !== "always" &&
    (!usual || tracking?.remote === "." || (usual === "simple" && tracking?.merge !== ref))
  )
    tracking = undefined;
  if (tracking?.remote === "." && tracking.merge === ref) tracking = undefined;
  const rebases = tracking && startsRebasing(config, tracking);

  async function create(): Promise<void> {
    await refs.update([
      {
        name: ref,
        value: { id },
        expected: old ?? null,
        message: `branch: ${old ? "Reset to" : "Created from"} ${start}`,
      },
    ]);
    if (tracking) await writeTracking(store, name, tracking, rebases, inherited);
  }
  return { id, existed: old !== undefined, tracking, create };
}

export async function checkNotCheckedOut(store: Store, ref: string, action: string): Promise<void> {
  if ((await store.checkedOutBranches()).includes(ref))
    throw new GitError(
      "busy",
      `cannot ${action} the branch ${quote(ref.slice("refs/heads/".length))}: a work tree is using it`,
    );
}

/** Writes the ref and its reflog, and checks nothing out. Settings are written only if it has an upstream. */
export async function createBranch(
  store: Store,
  name: string,
  options: BranchOptions = {},
): Promise<CreatedBranch> {
  const current = /^refs\/heads\/(.*)/s.exec((await store.refs.resolve("HEAD")).name)?.[1];
  const { id, existed, tracking, create } = await planBranch(store, name, {
    ...options,
    start: options.start ?? current,
  });
  if (existed) await checkNotCheckedOut(store, branchRef(name), "move");
  await create();
  return { id, tracking };
}

export async function requireBranch({ refs }: Store, name: string): Promise<ObjectId> {
  const id = isValidRefName(`refs/heads/${name}`) && (await refs.resolve(`refs/heads/${name}`)).id;
  if (!id) throw new GitError("not-found", `the branch ${quote(name)} does not exist`);
  return id;
}

/** Returns where it was. Without `force`, it has to be merged into its upstream, or failing one into `HEAD`. */
export async function deleteBranch(
  store: Store,
  name: string,
  options: { force?: boolean } = {},
): Promise<ObjectId> {
  const { refs } = store;
  const ref = `refs/heads/${name}`;
  await checkNotCheckedOut(store, ref, "delete");
  const id = await requireBranch(store, name);
  if (!options.force) {
    const upstream = upstreamOf(await store.readConfig(), name);
    const home = (upstream && (await refs.resolve(upstream)).id) || (await refs.resolve("HEAD")).id;
    if (!home || !(await isAncestor(await History.of(store), id, home)))
      throw new GitError("not-fast-forward", `the branch ${quote(name)} is not fully merged`);
  }
  await refs.update([{ name: ref, value: null, expected: id, noDeref: true }]);
  await store.editConfig((file) => file.removeSection(`branch.${name}`));
  return id;
}

/** Makes a branch follow a remote-tracking or a local branch, or with null nothing. */
export async function setUpstream(
  store: Store,
  name: string,
  upstream: string | null,
): Promise<Tracking | undefined> {
  const config = await store.readConfig();
  if (upstream === null) {
    if (config.find(`branch.${name}.merge`).length === 0)
      throw new GitError("not-found", `the branch ${quote(name)} has no upstream`);
    return void (await writeTracking(store, name, undefined));
  }
  await requireBranch(store, name);
  const ref = await findRef(store, await expandShorthand(store, upstream));
  const tracking = ref && trackingOf(config, ref.target);
  if (!tracking) throw new GitError("not-found", `the upstream ${quote(upstream)} is not a branch`);
  if (ref.target === branchRef(name)) return undefined;
  await writeTracking(store, name, tracking, startsRebasing(config, tracking));
  return tracking;
}
