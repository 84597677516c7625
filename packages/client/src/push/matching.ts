import { GitError, isGitError, quote } from "@packwire/bytes";
import { resolveRevision } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import { expandRefName, isFullRefName, mapRef, parseRefspec, type Refspec } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { findUnreachable, History } from "@packwire/walk";

/** A change that a push would like to make. */
export interface PushTarget {
  /** The local ref, or the revision as it was given. Undefined for a deletion. */
  readonly source: string | undefined;
  readonly destination: string;
  readonly newId: ObjectId | undefined;
  readonly force: boolean;
}

const invalid = (message: string): GitError => new GitError("invalid-refspec", message);

/** The one name that a short one stands for. Branches and tags come before, say, remote-tracking refs. */
export function findNamed(
  short: string,
  names: { has(name: string): boolean },
  side: "src" | "dst",
): string | undefined {
  const fitting = expandRefName(short).filter((name) => names.has(name));
  const strong = fitting.filter(
    (name) => /^refs\/(?:heads|tags)\//.test(name) || name === short || name === `refs/${short}`,
  );
  const [name, rival] = strong.length > 0 ? strong : fitting;
  if (rival) throw invalid(`${side} refspec ${quote(short)} matches more than one`);
  return name;
}

async function matchOne(
  store: Store,
  local: ReadonlyMap<string, ObjectId>,
  remote: ReadonlyMap<string, ObjectId>,
  refspec: Refspec,
): Promise<PushTarget> {
  const source =
    refspec.source === "" ? undefined : (findNamed(refspec.source, local, "src") ?? refspec.source);
  let newId = source === undefined ? undefined : local.get(source);
  try {
    if (source !== undefined) newId ??= await resolveRevision(store, source);
  } catch (cause) {
    throw isGitError(cause, "unknown-revision")
      ? invalid(`src refspec ${quote(source!)} does not match any`)
      : cause;
  }
  const real = source !== undefined && isFullRefName(source) ? (await store.refs.resolve(source)).name : "";
  const short = refspec.destination ?? real;
  if (
    refspec.destination === undefined &&
    (!real.startsWith("refs/") || (real !== source && !real.startsWith("refs/heads/")))
  ) {
    throw invalid(`${quote(refspec.source)} cannot be resolved to a branch: say where to push it`);
  }
  const kind = /^refs\/(?:heads|tags)\//.exec(real)?.[0];
  const destination =
    findNamed(short, remote, "dst") ?? (short.startsWith("refs/") ? short : kind && kind + short);
  if (destination) return { source, destination, newId, force: refspec.force };
  throw invalid(
    source === undefined
      ? `unable to delete ${quote(short)}: remote ref does not exist`
      : `the destination ${quote(short)} is not a full ref name, starting with refs/`,
  );
}

/** Pairs local refs with the remote's. With `prune`, what a pattern covers and nothing here matches is deleted. */
export async function matchRefs(
  store: Store,
  remote: ReadonlyMap<string, ObjectId>,
  refspecs: readonly Refspec[],
  prune: boolean,
): Promise<PushTarget[]> {
  const local = new Map((await store.refs.list()).map(({ name, id }) => [name, id]));
  const isMatching = ({ source, destination }: Refspec): boolean => source === "" && destination === "";
  const patterns = refspecs
    .filter(({ source, negative }) => !negative && source.includes("*"))
    .map((refspec) => ({ ...refspec, destination: refspec.destination ?? refspec.source }));
  const targets = new Map<string, PushTarget>();

  for (const refspec of refspecs.filter(
    (item) => !item.negative && !item.source.includes("*") && !isMatching(item),
  )) {
    const target = await matchOne(store, local, remote, refspec);
    const earlier = targets.get(target.destination);
    if (earlier && earlier.source !== target.source)
      throw invalid(`dst ref ${quote(target.destination)} receives from more than one src`);
    targets.set(target.destination, target);
  }
  const matching = refspecs.filter(isMatching);
  const general = [
    ...patterns,
    ...(matching.length > 0
      ? [{ ...parseRefspec("refs/heads/*:refs/heads/*"), force: matching.some(({ force }) => force) }]
      : []),
  ];
  for (const [source, newId] of local) {
    const [{ destination, force = false } = {}] = mapRef(remote.has(source) ? general : patterns, source);
    if (destination && !targets.has(destination))
      targets.set(destination, { source, destination, newId, force });
  }

  const reversed = general.map((refspec) => ({
    ...refspec,
    source: refspec.destination!,
    destination: refspec.source,
  }));
  for (const destination of prune ? remote.keys() : []) {
    const source = mapRef(reversed, destination)[0]?.destination;
    if (source && !targets.has(destination) && !local.has(source)) {
      targets.set(destination, { source: undefined, destination, newId: undefined, force: true });
    }
  }
  return [...targets.values()];
}

/** The annotated tags that the remote lacks, and that point into what it will have. */
export async function followingTags(
  store: Store,
  remote: ReadonlyMap<string, ObjectId>,
  targets: readonly PushTarget[],
): Promise<PushTarget[]> {
  const after = new Map<string, ObjectId | undefined>([
    ...remote,
    ...targets.map(({ destination, newId }) => [destination, newId] as const),
  ]);
  const tags = (await store.refs.list({ prefix: "refs/tags/", peel: true })).filter(
    ({ name, peeled }) => peeled && !after.has(name),
  );
  const history = await History.of(store);
  const candidates: typeof tags = [];
  for (const tag of tags) if (await history.peel(tag.id)) candidates.push(tag);
  const tips: ObjectId[] = [];
  for (const id of after.values()) if (id && (await store.objects.has(id))) tips.push(id);
  const outside = new Set(
    await findUnreachable(
      history,
      tips,
      candidates.map(({ peeled }) => peeled!),
    ),
  );
  return candidates
    .filter(({ peeled }) => !outside.has(peeled!))
    .map(({ name, id }) => ({ source: name, destination: name, newId: id, force: false }));
}
