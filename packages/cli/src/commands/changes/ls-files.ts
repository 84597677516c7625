import { compareText, quote } from "@packwire/bytes";
import { listUntracked, readIndex, status } from "@packwire/worktree";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { fromPrefix, pathFormatter, pathspecOf } from "../../repository/paths.ts";
import { idFormatter } from "../../repository/revisions.ts";
import { print } from "../../terminal/output.ts";
import { openWorking } from "../../work-tree/workspace.ts";

type Flags = Partial<
  Record<
    | "cached"
    | "stage"
    | "unmerged"
    | "deleted"
    | "modified"
    | "others"
    | "ignored"
    | "excludeStandard"
    | "directory"
    | "emptyDirectory"
    | "errorUnmatch"
    | "fullName"
    | "z",
    boolean
  >
> & { abbrev?: string };

const command = describe("ls-files", "[<options>] [--] [<path>...]")
  .option("-c, --cached", "list the tracked files, as is the default")
  .option("-s, --stage", "with their modes, ids and stages")
  .option("-u, --unmerged", "only the unmerged ones")
  .option("-d, --deleted", "list those that have gone")
  .option("-m, --modified", "or changed")
  .option("-o, --others", "list the untracked files")
  .option("--exclude-standard", "that are not ignored")
  .option("-i, --ignored", "with both of those: that are")
  .option("--error-unmatch", "exit with 1 if a path matches nothing")
  .option("--full-name", "show paths from the top")
  .option("--abbrev [n]", "shorten ids")
  .option("-z", "end entries with NUL, and do not quote");

export async function run(args: string[], context: Context): Promise<undefined> {
  const [flags, words] = parse<Flags>(command, args);
  const { others, deleted, modified } = flags;
  if (flags.ignored && !(others && flags.excludeStandard))
    throw fatal("-i is supported only with -o and --exclude-standard");
  const [store, working] = await openWorking(context);
  const [prefix, quoted, showId] = [
    await context.prefix(),
    await pathFormatter(context),
    await idFormatter(context, flags.abbrev),
  ];
  const paths = await pathspecOf(context, words.length > 0 ? words : prefix ? ["."] : []);
  const stage = flags.stage || flags.unmerged;
  const shown: string[] = [];
  function show(path: string, start = ""): void {
    const name = flags.fullName ? path : fromPrefix(path, prefix);
    shown.push(path);
    print(start + (flags.z ? `${name}\0` : `${quoted(name)}\n`));
  }

  if (others) {
    const { untracked, ignored } = await listUntracked(store, {
      ...working,
      paths,
      ignored: flags.ignored || !flags.excludeStandard,
    });
    for (const path of flags.ignored ? ignored : [...untracked, ...ignored].sort(compareText)) show(path);
  }
  const { changes = [] } =
    deleted || modified ? await status(store, { ...working, paths, untracked: "no", renames: false }) : {};
  const changed = new Map(
    changes.filter(({ code }) => code[1] !== " ").map(({ path, fileMode }) => [path, fileMode]),
  );
  const cached = flags.cached || stage || !(others || deleted || modified);
  for (const entry of await readIndex(store, working)) {
    const { path, mode, id } = entry;
    if (!paths.matches(path)) continue;
    const times = [
      cached && (!flags.unmerged || entry.stage),
      deleted && changed.has(path) && !changed.get(path),
      modified && changed.has(path),
    ].filter(Boolean);
    for (const _ of times)
      show(path, stage ? `${mode.toString(8)} ${await showId(id)} ${entry.stage ?? 0}\t` : "");
  }
  const [unmatched] = flags.errorUnmatch ? paths.unmatched(shown) : [];
  if (unmatched)
    throw new Exit(1, `the pathspec ${quote(unmatched.text)} did not match any file known to git`);
}
