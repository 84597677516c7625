import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { parseLooseDate } from "@packwire/identity";
import { isZeroId, type ObjectId } from "@packwire/oid";
import {
  expandRefName,
  isFullRefName,
  isValidBranchName,
  mapRef,
  parseRefspec,
  type ReflogEntry,
  type Refspec,
} from "@packwire/refs";
import type { Store } from "@packwire/store";
import { withHomeOf } from "@packwire/store/internal";

// The ways to name a ref other than in full.

type Source = Pick<Store, "refs" | "readConfig">;

/** The first ref that a short name stands for. `target` is where it leads, if it is symbolic. */
export async function findRef(
  source: Pick<Store, "refs">,
  short: string,
): Promise<{ name: string; target: string; id: ObjectId } | undefined> {
  for (const name of expandRefName(short)) {
    const found = await withHomeOf(source, name, async (refs, own) => {
      const { name: target, id } = isFullRefName(own) ? await refs.resolve(own) : { name, id: undefined };
      return id && { name, target: target === own ? name : target, id };
    });
    if (found) return found;
  }
  return undefined;
}

export function remoteRefspecs(
  config: Config,
  remote: string,
  direction: "fetch" | "push" = "fetch",
): Refspec[] {
  return config.getAll(`remote.${remote}.${direction}`).map((text) => parseRefspec(text, direction));
}

function trackingRef(config: Config, remote: string, name: string): string | undefined {
  return remote === "."
    ? name
    : mapRef(remoteRefspecs(config, remote), name).find(({ destination }) => destination)?.destination;
}

/** The local ref that stands for what a branch follows. It need not exist. `branch` is a short name. */
export function upstreamOf(config: Config, branch: string): string | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const [merge] = config.getAll(`branch.${branch}.merge`);
  return remote && merge
    ? trackingRef(config, remote, merge.startsWith("refs/") ? merge : `refs/heads/${merge}`)
    : undefined;
}

/** The local ref that stands for where a plain push would send a branch. */
export function pushTargetOf(config: Config, branch: string): string | undefined {
  const remote =
    config.get(`branch.${branch}.pushRemote`) ??
    config.get("remote.pushDefault") ??
    config.get(`branch.${branch}.remote`) ??
    "origin";
  const name = `refs/heads/${branch}`;
  const refspecs = remoteRefspecs(config, remote, "push");
  if (refspecs.length > 0) {
    const [mapping] = mapRef(refspecs, name);
    return mapping && trackingRef(config, remote, mapping.destination ?? name);
  }
  const mode = config.get("push.default") ?? "simple";
  const [same, upstream] = [trackingRef(config, remote, name), upstreamOf(config, branch)];
  if (mode === "upstream" || mode === "tracking") return upstream;
  return mode === "nothing" || (mode === "simple" && same !== upstream) ? undefined : same;
}

/** Spells out `@`, `@{-n}`, `branch@{upstream}` and `branch@{push}`. Any other name is returned as it is. */
export async function expandShorthand(source: Source, name: string): Promise<string> {
  if (name === "@") return "HEAD";
  const back = /^@\{-(\d+)\}$/.exec(name)?.[1];
  if (back) {
    const left = (await source.refs.readLog("HEAD")).flatMap(
      ({ message }) => /^checkout: moving from (\S+) to /.exec(message)?.[1] ?? [],
    );
    return left[left.length - Number(back)] ?? name;
  }
  const [, owner, kind] = /^(.*)@\{(u|upstream|push)\}$/is.exec(name) ?? [];
  if (kind === undefined) return name;
  const given = await expandShorthand(source, owner || "HEAD");
  const branch =
    given === "HEAD" ? /^refs\/heads\/(.*)/s.exec((await source.refs.resolve(given)).name)?.[1] : given;
  if (branch === undefined) throw new GitError("unknown-revision", "HEAD does not point to a branch");
  const isPush = kind.toLowerCase() === "push";
  const found =
    isValidBranchName(branch) && (isPush ? pushTargetOf : upstreamOf)(await source.readConfig(), branch);
  if (!found)
    throw new GitError(
      "unknown-revision",
      `no ${isPush ? "push destination" : "upstream"} is configured for the branch ${quote(branch)}`,
    );
  return found;
}

/** The log of a ref that `findRef` gave, which may be another work tree's. */
export async function readLogOf(source: Pick<Store, "refs">, name: string): Promise<ReflogEntry[]> {
  return (await withHomeOf(source, name, (refs, own) => refs.readLog(own))) ?? [];
}

/** A number this large is a time stamp. */
const MOST_STEPS = 100_000_000;

/** What a ref was, so many changes ago or at some date. With no name, the ref is the current branch. */
export async function fromReflog(
  source: Source,
  short: string,
  selector: string,
): Promise<ObjectId | undefined> {
  const ref = await findRef(source, await expandShorthand(source, short || "HEAD"));
  if (!ref) return undefined;
  const own = short ? await readLogOf(source, ref.name) : [];
  const log = own.length > 0 ? own : await readLogOf(source, ref.target);
  const [oldest] = log;
  if (!oldest) return undefined;
  const before = isZeroId(oldest.oldId) ? undefined : oldest.oldId;
  if (/^\d+$/.test(selector) && Number(selector) < MOST_STEPS) {
    const steps = Number(selector);
    const id = steps === 0 ? ref.id : log[log.length - steps]?.oldId;
    if (id && !isZeroId(id)) return id;
    if (steps < log.length) return log[log.length - 1 - steps]!.newId;
    throw new GitError(
      "unknown-revision",
      `the log for ${quote(short || ref.target)} has only ${log.length} entries`,
    );
  }
  const time = parseLooseDate(selector).getTime() / 1000;
  return log.findLast(({ committer }) => committer.time <= time)?.newId ?? before ?? oldest.newId;
}
