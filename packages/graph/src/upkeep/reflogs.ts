import { isGitError } from "@packwire/bytes";
import { isZeroId } from "@packwire/oid";
import type { ReflogEntry } from "@packwire/refs";
import type { DirectoryStore } from "@packwire/store";
import { listTips, parseExpiry } from "@packwire/store/internal";
import { History } from "../history.ts";
import { findUnreachable } from "../reachability.ts";
import { forEachWorkTree } from "./roots.ts";

interface ExpireOptions {
  /** Full names. Default: every ref, in every work tree. */
  refs?: readonly string[];
  /** Entries older than this go. Default: `gc.reflogExpire`, or 90 days ago. */
  all?: Date | false;
  /** And those older than this, if the ref no longer reaches their commits. Default: `gc.reflogExpireUnreachable`, or 30 days ago. */
  unreachable?: Date | false;
}

/** As `git reflog expire`. The stash is made of its log, and is left alone unless a date is given. */
export async function expireReflogs(store: DirectoryStore, options: ExpireOptions = {}): Promise<void> {
  const config = await store.readConfig();
  const {
    all = parseExpiry(config.get("gc.reflogExpire") ?? "90 days"),
    unreachable = parseExpiry(config.get("gc.reflogExpireUnreachable") ?? "30 days"),
  } = options;
  const isBefore = ({ committer }: ReflogEntry, date: Date | false): boolean =>
    date && committer.time * 1000 < date.getTime();
  const history = await History.of(store);

  async function expire(view: DirectoryStore): Promise<void> {
    const { refs } = view;
    for (const name of options.refs ?? ["HEAD", ...(await refs.list()).map((ref) => ref.name)]) {
      const log = name === "refs/stash" && !options.all ? [] : await refs.readLog(name);
      const doubtful = log
        .filter((entry) => !isBefore(entry, all) && isBefore(entry, unreachable))
        .flatMap(({ oldId, newId }) => [oldId, newId]);
      const { id } = await refs.resolve(name);
      const lost = new Set(
        doubtful.length > 0
          ? await findUnreachable(
              history,
              id && name !== "HEAD" ? [id] : await listTips(view),
              doubtful.filter((other) => !isZeroId(other)),
            )
          : [],
      );
      const expires = (entry: ReflogEntry): boolean =>
        isBefore(entry, all) ||
        (isBefore(entry, unreachable) && (lost.has(entry.oldId) || lost.has(entry.newId)));
      if (!log.some(expires)) continue;
      // A ref that is being updated keeps its log until next time.
      await refs
        .editLog(name, (entries) => entries.filter((entry) => !expires(entry)))
        .catch((error) => {
          if (!isGitError(error, "locked")) throw error;
        });
    }
  }
  await (options.refs ? expire(store) : forEachWorkTree(store, {}, expire));
}
