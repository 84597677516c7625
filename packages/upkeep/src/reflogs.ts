import { isGitError } from "@packwire/bytes";
import { type Config, compileWildcard } from "@packwire/config";
import { parseExpiry } from "@packwire/identity";
import { isZeroId, type ObjectId } from "@packwire/oid";
import type { ReflogEntry } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { inDirectory, listTips } from "@packwire/store/internal";
import { findUnreachable, History } from "@packwire/walk";
import { forEachWorkTree, listLogNames } from "./roots.ts";

interface Expiry {
  /** Entries older than this go. Default: `gc.reflogExpire`, or 90 days ago. */
  all: Date | false;
  /** And those older than this, if the ref no longer reaches their commits. Default: `gc.reflogExpireUnreachable`, or 30 days ago. */
  unreachable: Date | false;
}

interface ExpireOptions extends Partial<Expiry> {
  /** Full names. Default: every ref, in every work tree. */
  refs?: readonly string[];
}

/** What the settings say of each ref. The first `gc.<pattern>` that matches decides, and what it leaves unsaid is never. */
function expirySettings(config: Config): (name: string) => Expiry {
  function read(section: string, all: string, unreachable: string): Expiry {
    return {
      all: parseExpiry(config.get(`${section}.reflogExpire`) ?? all),
      unreachable: parseExpiry(config.get(`${section}.reflogExpireUnreachable`) ?? unreachable),
    };
  }
  const patterns = config.entries
    .flatMap(({ key }) => /^gc\.(.*)\.reflogexpire(?:unreachable)?$/s.exec(key)?.[1] ?? [])
    .map((pattern) => ({
      matches: compileWildcard(pattern),
      expiry: read(`gc.${pattern}`, "never", "never"),
    }));
  const usual = read("gc", "90 days", "30 days");
  // The stash is made of its log.
  return (name) =>
    patterns.find(({ matches }) => matches(name))?.expiry ??
    (name === "refs/stash" ? { all: false, unreachable: false } : usual);
}

const isBefore = ({ committer }: ReflogEntry, date: Date | false): boolean =>
  date && committer.time * 1000 < date.getTime();

/** Those of `ids` that are commits which the ref does not reach. For `HEAD`, any ref will do. */
async function findLost(
  view: Store,
  history: History,
  name: string,
  ids: ObjectId[],
): Promise<Set<ObjectId>> {
  const commits = new Map<ObjectId, ObjectId>();
  for (const id of new Set(ids)) {
    const commit = isZeroId(id) ? undefined : await history.peel(id);
    if (commit) commits.set(id, commit.id);
  }
  if (commits.size === 0) return new Set();
  const { id: tip } = await view.refs.resolve(name);
  const tips = name === "HEAD" ? await listTips(view) : tip ? [tip] : [];
  const lost = new Set(await findUnreachable(history, tips, [...commits.values()]));
  return new Set(ids.filter((id) => lost.has(commits.get(id)!)));
}

async function expireLog(view: Store, history: History, name: string, expiry: Expiry): Promise<void> {
  const log = await view.refs.readLog(name);
  const doubtful = log.filter((entry) => !isBefore(entry, expiry.all) && isBefore(entry, expiry.unreachable));
  const lost = await findLost(
    view,
    history,
    name,
    doubtful.flatMap(({ oldId, newId }) => [oldId, newId]),
  );
  const expires = (entry: ReflogEntry): boolean =>
    isBefore(entry, expiry.all) ||
    (isBefore(entry, expiry.unreachable) && (lost.has(entry.oldId) || lost.has(entry.newId)));
  if (!log.some(expires)) return;
  // A ref that is being updated keeps its log until next time.
  await view.refs
    .editLog(name, (entries) => entries.filter((entry) => !expires(entry)))
    .catch((error) => {
      if (!isGitError(error, "locked")) throw error;
    });
}

/** As `git reflog expire`. The stash is left alone, unless a date or a pattern says otherwise. */
export async function expireReflogs(store: Store, options: ExpireOptions = {}): Promise<void> {
  const settingsOf = expirySettings(await store.readConfig());
  const history = await History.of(store);
  const done = new Set<string>();

  async function expire(view: Store): Promise<void> {
    for (const name of options.refs ?? (await listLogNames(view))) {
      const fullName = nameFrom(store, view, name);
      if (done.has(fullName)) continue;
      done.add(fullName);
      const { all, unreachable } = settingsOf(fullName);
      await expireLog(view, history, name, {
        all: options.all ?? all,
        unreachable: options.unreachable ?? unreachable,
      });
    }
  }
  await (options.refs ? expire(store) : forEachWorkTree(store, {}, expire));
}

/** What one work tree calls a ref of another's. */
function nameFrom(store: Store, view: Store, name: string): string {
  const [here, there] = [inDirectory(store), inDirectory(view)];
  if (!here || !there) return name;
  const { gitDir, commonDir } = there;
  if (gitDir === here.gitDir || /^refs\/(?!bisect\/|worktree\/|rewritten\/)/.test(name)) return name;
  return `${gitDir === commonDir ? "main-worktree" : gitDir.slice(commonDir.length + 1)}/${name}`;
}
