import type { Config } from "@packwire/config";
import { History } from "@packwire/graph";
import { isZeroId, zeroId } from "@packwire/oid";
import type { PushReport, RefStatus } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { updateEach } from "@packwire/store/internal";
import { type Remote, trackingRef } from "../remote.ts";
import type { Session } from "../session.ts";
import { followingTags, matchRefs } from "./matching.ts";
import { chooseRefspecs } from "./refspecs.ts";
import { checkPushSupport, type SendPackOptions, sendPack } from "./send-pack.ts";
import { isRejected, judgePush, type Lease, type PushedRef } from "./verdict.ts";

export interface PushToOptions extends SendPackOptions {
  /** Default: `remote.<name>.push`, or what `push.default` says. `:name` deletes. */
  refspecs?: readonly string[];
  /** Every branch. */
  all?: boolean;
  /** Every tag too. */
  tags?: boolean;
  /** Also the annotated tags that point into what is pushed. Default: `push.followTags`. */
  followTags?: boolean;
  /** Makes the remote's refs the same as these. Default: `remote.<name>.mirror`. */
  mirror?: boolean;
  /** Deletes the remote refs that a pattern covers, and that are not here. */
  prune?: boolean;
  force?: boolean;
  /** Forces only over the expected values. True expects each ref to be where its remote-tracking ref is. */
  forceWithLease?: boolean | readonly Lease[];
  /** Sends nothing, and says what would happen. */
  dryRun?: boolean;
  /** Makes each pushed branch follow its destination. */
  setUpstream?: boolean;
  /** Sees the updates that are about to be sent, and throws to stop them. */
  beforePush?: (updates: readonly PushedRef[], url: string) => void | Promise<void>;
}

export interface PushResult {
  /** False if any ref was rejected. */
  readonly ok: boolean;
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
  const { pushOptions = configuredOptions(config) } = options;
  const choice = await chooseRefspecs(store, config, remote, options);
  checkPushSupport(session, { ...options, pushOptions });

  const theirs = new Map(
    session.advertisement.refs.flatMap(({ name, id }) =>
      name.startsWith("refs/") && isFullRefName(name) ? [[name, id]] : [],
    ),
  );
  const targets = await matchRefs(store, theirs, choice.refspecs, Boolean(mirror || options.prune));
  if (followTags) targets.push(...(await followingTags(store, theirs, targets)));
  // As git lists them: the refs that the remote has, and then the new ones.
  const places = new Map(Array.from(theirs.keys(), (name, index) => [name, index]));
  targets.sort(
    (a, b) => (places.get(a.destination) ?? places.size) - (places.get(b.destination) ?? places.size),
  );

  const url = session.url.text;
  const context = { store, remote, history: await History.of(store) };
  let refs: PushedRef[] = [];
  for (const target of targets) {
    const { source, destination, newId } = target;
    const oldId = theirs.get(destination);
    const verdict = await judgePush(context, target, oldId, options);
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
  if (commands.length > 0 && !dryRun) {
    const onMessage = (line: string): void => {
      if (!line.endsWith("\r") && messages.length < MOST_MESSAGES) messages.push(line.replace(/\n$/, ""));
      options.onMessage?.(line);
    };
    const report = await sendPack(session, store, commands, { ...options, pushOptions, onMessage });
    if (report) refs = withReport(refs, report);
  }

  const accepted = refs.filter((ref) => !isRejected(ref));
  const upstreams = options.setUpstream || choice.setUpstream ? await findUpstreams(store, accepted) : [];
  if (!dryRun) await record(store, remote, accepted, upstreams);
  return { ok: accepted.length === refs.length, refs, messages, upstreams };
}

function configuredOptions(config: Config): string[] {
  const values = config.getAll("push.pushOption");
  return values.slice(values.lastIndexOf("") + 1);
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

/** Moves the remote-tracking refs, and sets the upstreams. The push has happened, so a ref that is locked is passed over. */
async function record(
  store: Store,
  remote: Remote,
  refs: readonly PushedRef[],
  upstreams: PushResult["upstreams"],
): Promise<void> {
  const updates = refs.flatMap(({ destination, newId }) => {
    const name = trackingRef(remote, destination);
    return name ? { name, value: newId ? { id: newId } : null, message: "update by push" } : [];
  });
  await updateEach(store.refs, updates);
  if (upstreams.length === 0) return;
  await store.editConfig((file) => {
    for (const { branch, merge } of upstreams) {
      file
        .replaceAll(`branch.${branch}.remote`, remote.name ?? remote.urls[0])
        .replaceAll(`branch.${branch}.merge`, merge);
    }
  });
}
