import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { diffDriver } from "@packwire/diff/internal";
import { resolveRange } from "@packwire/graph";
import { resolveCommit, storeAttributes } from "@packwire/graph/internal";
import type { Commit, Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { fromDirectory, inDirectory, undrafted } from "@packwire/store/internal";
import { type History, readCommit } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";
import { loadMailmap, type Mailmap } from "../mailmap.ts";
import { warmHistoryOf } from "../warm-history.ts";
import { findHunks, type Hunk, type HunkOptions, type HunkSource } from "./hunks.ts";
import { ignoreFiles, listedCommits, readIgnoreLists } from "./ignored.ts";

export interface BlameOptions extends HunkOptions {
  /** A commit, or a range such as `v1.0..main`, whose start gets the lines that are older. Default: `HEAD`. */
  readonly revision?: string;
  /** Commits whose changes are blamed on what was there before. */
  readonly ignoreRevisions?: readonly string[];
  /** More of them, as the text of a `.git-blame-ignore-revs` file. It stands in place of `blame.ignoreRevsFile`. */
  readonly ignoreList?: string;
  /** In place of the repository's own. */
  readonly mailmap?: Mailmap;
  /** No `textconv` program is run, so a file that has one is refused unless this is false. */
  readonly textconv?: false;
}

export interface BlameHunk extends Hunk {
  readonly commit: Commit;
  /** The commit's author, as the mailmap has them. */
  readonly author: Identity;
}

/** Only a store in a directory can read a file that a setting names. */
async function readConfigured(
  store: Store,
  key: string,
  name: string,
  option: string,
): Promise<Uint8Array | undefined> {
  const directory = inDirectory(undrafted(store));
  if (!directory || /^(?:~|%\(prefix\))/.test(name))
    throw new GitError("unsupported", `${key} is set: read it, and pass it as the ${option} option`);
  const path = fromDirectory(directory.workTree ?? directory.gitDir, name);
  return (await directory.fs.lstat(path)) && directory.fs.readFile(path);
}

async function ignoredCommits(
  store: Store,
  config: Config,
  history: History,
  { ignoreRevisions = [], ignoreList }: BlameOptions,
): Promise<ObjectId[]> {
  const read = (name: string): Promise<Uint8Array | undefined> =>
    readConfigured(store, "blame.ignoreRevsFile", name, "ignoreList");
  const lists = ignoreList === undefined ? await readIgnoreLists(ignoreFiles(config), read) : [ignoreList];
  const ids = await listedCommits(history, lists);
  for (const revision of ignoreRevisions) ids.push(await resolveCommit(store, revision));
  return ids;
}

/** Fails for a file whose blame git would make of a program's output. */
function refuseTextconv(config: Config, attributes: HunkSource["attributes"]): HunkSource["convert"] {
  if (!config.entries.some(({ key }) => key.endsWith(".textconv"))) return undefined;
  return async (path) => {
    if (!diffDriver(config, (await (await attributes()).of(path)).get("diff")).textconv) return undefined;
    throw new GitError("unsupported", `${quote(path)} has a textconv program: pass textconv: false`);
  };
}

/**
 * Which commit last changed each line of a file, as `git blame --incremental` finds it: the newest commits first, and not
 * in the order of the lines. It follows the file through merges and renames.
 */
export async function* blame(
  stored: Store,
  path: string,
  options: BlameOptions = {},
): AsyncIterable<BlameHunk> {
  const store = await asReplaced(stored, {});
  const config = await store.readConfig();
  const history = await warmHistoryOf(store);
  let loading: ReturnType<HunkSource["attributes"]> | undefined;
  const attributes: HunkSource["attributes"] = () => {
    loading ??= storeAttributes(store, config);
    return loading;
  };
  const source: HunkSource = {
    history,
    config,
    attributes,
    range: await resolveRange(store, [options.revision ?? "HEAD"], { prefer: "commit" }),
    ignored: await ignoredCommits(store, config, history, options),
    convert: options.textconv === false ? undefined : refuseTextconv(config, attributes),
  };
  const mailmap =
    options.mailmap ??
    (await loadMailmap(store, config, {
      readFile: (name) => readConfigured(store, "mailmap.file", name, "mailmap"),
    }));
  let last: Pick<BlameHunk, "id" | "commit" | "author"> | undefined;
  for await (const hunk of findHunks(source, path, options)) {
    if (last?.id !== hunk.id) {
      const commit = await readCommit(store.objects, hunk.id);
      last = { id: hunk.id, commit, author: mailmap(commit.author) };
    }
    yield { ...hunk, ...last };
  }
}
