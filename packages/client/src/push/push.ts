import { GitError, isGitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { isZeroId, zeroId } from "@packwire/oid";
import type { PushReport, RefStatus } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";
import { isExcluded } from "@packwire/refs/internal";
import type { Store } from "@packwire/store";
import { updateEach } from "@packwire/store/internal";
import { History } from "@packwire/walk";
import { trackingRef } from "../remote/defaults.ts";
import { type Remote, readRemote, settingList } from "../remote/remote.ts";
import { recordUpstreams } from "../remote/upstream.ts";
import type { Session } from "../source/session.ts";
import { followingTags, matchRefs, type PushTarget } from "./matching.ts";
import type { PushedRef, PushToOptions } from "./options.ts";
import { chooseRefspecs } from "./refspecs.ts";
import { checkPushSupport, sendPack } from "./send-pack.ts";
import { isRejected, judgePush } from "./verdict.ts";

export interface PushResult {
  /** False if any ref was rejected, or if there is an `error`. */
  readonly ok: boolean;
  /** A failure that is no one ref's, as when the server's program ends badly after its report. */
  readonly error?: GitError;
  readonly refs: readonly PushedRef[];
  /** The lines that the server and its hooks said, less progress that was drawn over. */
  readonly messages: readonly string[];
  /** The local branches whose upstream was set, or in a dry run would be. */
  readonly upstreams: readonly { readonly branch: string; readonly merge: string }[];
}

const MOST_MESSAGES = 10_000;

/** Pushes as `git push` does, over a session with `git-receive-pack`. A rejected ref is a result, not an error. */
export async function pushTo(
  session: Session,
  store: Store,
  remote: Remote,
  options: PushToOptions = {},
): Promise<PushResult> {
  const config = await store.readConfig();
  const { mirror = remote.mirror, followTags = config.getBoolean("push.followTags"), dryRun } = options;
  const { pushOptions = settingList(config, "push.pushOption") } = options;
  const { forceIfIncludes = config.getBoolean("push.useForceIfIncludes") } = options;
  const choice = await chooseRefspecs(store, config, remote, options);
  checkPushSupport(session, { ...options, pushOptions });

  const theirs = new Map(
    session.advertisement.refs.flatMap(({ name, id }) =>
      name.startsWith("refs/") && isFullRefName(name) ? [[name, id]] : [],
    ),
  );
  const isIncluded = ({ destination }: PushTarget): boolean => !isExcluded(choice.refspecs, destination);
  const matched = await matchRefs(store, theirs, choice.refspecs, Boolean(mirror || options.prune));
  const targets = matched.filter(isIncluded);
  if (followTags) targets.push(...(await followingTags(store, theirs, targets)).filter(isIncluded));
  // As git lists them: the refs that the remote has, and then the new ones.
  const places = new Map(Array.from(theirs.keys(), (name, index) => [name, index]));
  targets.sort(
    (a, b) => (places.get(a.destination) ?? places.size) - (places.get(b.destination) ?? places.size),
  );

  const url = session.url.text;
  const tracked = trackedRemote(config, remote);
  const context = { store, remote: tracked, history: await History.of(store) };
  let refs: PushedRef[] = [];
  for (const target of targets) {
    const { source, destination, newId } = target;
    const oldId = theirs.get(destination);
    const verdict = await judgePush(context, target, oldId, { ...options, forceIfIncludes });
    const refused =
      verdict.status === "deleted" && !session.advertisement.capabilities.supports("delete-refs");
    refs.push({
      url,
      source,
      destination,
      oldId,
      newId,
      ...verdict,
      ...(refused && { status: "rejected", reason: "remote does not support deleting refs" }),
    });
  }
  if (options.atomic && refs.some(isRejected)) {
    refs = refs.map((ref) =>
      isSent(ref) ? { ...ref, status: "rejected", reason: "atomic push failed" } : ref,
    );
  }

  const messages: string[] = [];
  const zero = zeroId(store.hash);
  const commands = refs
    .filter(isSent)
    .map(({ destination, oldId = zero, newId = zero }) => ({ name: destination, oldId, newId }));
  await options.beforePush?.(refs.filter(isSent), url);
  let error: GitError | undefined;
  if (theirs.size + targets.length === 0 && !session.stateless)
    error = new GitError(
      "not-found",
      "no refs in common and none specified; doing nothing. Perhaps you should specify a branch",
    );
  if (commands.length > 0 && !dryRun) {
    const onMessage = (line: string): void => {
      if (!line.endsWith("\r") && messages.length < MOST_MESSAGES) messages.push(line.replace(/\n$/, ""));
      options.onMessage?.(line);
    };
    const report = await sendPack(session, store, commands, { ...options, pushOptions, onMessage });
    if (report) refs = withReport(refs, report);
    await session.finish().catch((cause) => {
      if (!isGitError(cause) || cause.code === "aborted") throw cause;
      error = cause;
    });
  }

  const accepted = refs.filter((ref) => !isRejected(ref));
  const upstreams = options.setUpstream || choice.setUpstream ? await findUpstreams(store, accepted) : [];
  if (!dryRun) {
    await recordUpstreams(store, remote, upstreams);
    await moveTrackingRefs(store, tracked, accepted);
  }
  return {
    ok: !error && accepted.length === refs.length,
    ...(error && { error }),
    refs,
    messages,
    upstreams,
  };
}

/** Whose tracking refs a push is about. A URL that exactly one remote pushes to stands for that remote. */
function trackedRemote(config: Config, remote: Remote): Remote {
  if (remote.name !== undefined) return remote;
  const [owner = remote, rival] = config
    .subsections("remote")
    .map((name) => readRemote(config, name))
    .filter(({ pushUrls }) => pushUrls.includes(remote.pushUrls[0]!));
  return rival ? remote : owner;
}

function isSent(ref: PushedRef): boolean {
  return !isRejected(ref) && ref.status !== "up-to-date";
}

function withReport(refs: readonly PushedRef[], report: PushReport): PushedRef[] {
  const statuses = new Map<string, RefStatus[]>();
  for (const status of report.refs) statuses.set(status.name, [...(statuses.get(status.name) ?? []), status]);
  const unreported = { name: "", error: report.unpackError ?? "remote failed to report status" };
  return refs.flatMap((ref): PushedRef[] => {
    if (!isSent(ref)) return [ref];
    return (statuses.get(ref.destination) ?? [unreported]).map(
      ({ error = report.unpackError, rewrite }: RefStatus) => {
        if (error !== undefined) return { ...ref, status: "remote-rejected", reason: error };
        if (!rewrite) return ref;
        const [oldId, newId] = [rewrite.oldId ?? ref.oldId, rewrite.newId ?? ref.newId].map((id) =>
          id && !isZeroId(id) ? id : undefined,
        );
        const status = !newId
          ? "deleted"
          : !oldId
            ? "new"
            : rewrite.forced || ref.status === "forced"
              ? "forced"
              : "fast-forward";
        return { ...ref, destination: rewrite.name ?? ref.destination, oldId, newId, status };
      },
    );
  });
}

async function findUpstreams(store: Store, refs: readonly PushedRef[]): Promise<PushResult["upstreams"]> {
  const upstreams: { branch: string; merge: string }[] = [];
  for (const { source = "", destination } of refs) {
    const name = isFullRefName(source) ? (await store.refs.resolve(source)).name : "";
    if (name.startsWith("refs/heads/") && destination.startsWith("refs/heads/")) {
      upstreams.push({ branch: name.slice("refs/heads/".length), merge: destination });
    }
  }
  return upstreams;
}

/** The push has happened, so a ref that is locked is passed over. */
async function moveTrackingRefs(store: Store, remote: Remote, refs: readonly PushedRef[]): Promise<void> {
  const updates = refs.flatMap(({ destination, newId }) => {
    const name = trackingRef(remote, destination);
    return name ? { name, value: newId ? { id: newId } : null, message: "update by push" } : [];
  });
  await updateEach(store.refs, updates);
}
