import { quote } from "@packwire/bytes";
import { expandShorthand, findRef, readLogOf } from "@packwire/graph/internal";
import { limitsOf } from "@packwire/history/internal";
import { parseExpiry } from "@packwire/identity";
import { formatDate } from "@packwire/object";
import { isFullRefName } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { expireReflogs } from "@packwire/upkeep";
import { Pathspec } from "@packwire/walk";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { unknownWord } from "../../flags/revision-words.ts";
import type { LogFlags } from "../../log/flags.ts";
import { withLogFlags } from "../../log/flags.ts";
import { expandCounts, selectionOf } from "../../log/selection-flags.ts";
import { LogSession } from "../../log/session.ts";
import { shortRef } from "../../remotes/ref-report.ts";

const command = withLogFlags(
  describe(
    "reflog",
    "[show] [<log options>] [<ref>] | exists <ref> | delete <ref>@{<n>}... | expire [--expire=<date>] (--all | <ref>...)",
  ),
);

/** The ref whose log a name means. */
async function logOwner(store: Store, name: string): Promise<string> {
  const ref = await findRef(store, await expandShorthand(store, name));
  if (!ref) throw unknownWord(name);
  return (await readLogOf(store, ref.name)).length > 0 ? ref.name : ref.target;
}

async function show(args: string[], context: Context): Promise<undefined> {
  const [flags, [given = "HEAD"]] = parse<LogFlags>(command, expandCounts(args), 0, 1);
  if (flags.graph || flags.reverse) throw fatal("a reflog cannot be drawn or reversed");
  const store = await context.store();
  const [, name = given, first = "0"] = /^(.+)@\{(\d+)\}$/s.exec(given) ?? [];
  const session = await LogSession.create(context, { oneline: true, ...flags }, new Pathspec());
  const owner = await logOwner(store, name);
  const [start, end] = limitsOf(selectionOf(flags));
  const entries = [...(await readLogOf(store, owner)).reverse().entries()].slice(Number(first));
  let count = 0;
  for (const [steps, entry] of entries) {
    const commit = await session.history.peel(entry.newId);
    if (!commit || count++ < start || count > end) continue;
    const mark = `@{${flags.date ? formatDate(entry.committer, session.printer.options.date) : steps}}`;
    await session.show(commit, {
      entry,
      selector: (session.printer.style ? name : shortRef(owner)) + mark,
      fullSelector: name + mark,
    });
  }
}

async function expire(args: string[], context: Context): Promise<undefined> {
  const own = describe("reflog expire", "[--expire=<date>] [--expire-unreachable=<date>] (--all | <ref>...)")
    .option("--expire <date>", "drop the entries that are older than this")
    .option(
      "--expire-unreachable <date>",
      "and those that are older than this, if the ref no longer reaches them",
    )
    .option("--all", "in every reflog");
  const [flags, names] = parse<{ expire?: string; expireUnreachable?: string; all?: boolean }>(own, args);
  const store = await context.store();
  const refs = flags.all ? undefined : await Promise.all(names.map((name) => logOwner(store, name)));
  const [all, unreachable] = [flags.expire, flags.expireUnreachable].map((text) =>
    text === undefined ? undefined : parseExpiry(text),
  );
  await expireReflogs(store, { refs, all, unreachable });
}

export async function run(args: string[], context: Context): Promise<number | undefined> {
  const [action, ...rest] = args;
  if (action === "expire") return expire(rest, context);
  if (action !== "exists" && action !== "delete") return show(action === "show" ? rest : args, context);
  const store = await context.store();
  const [, names] = parse(
    describe(`reflog ${action}`, action === "exists" ? "<ref>" : "<ref>@{<n>}..."),
    rest,
    1,
  );
  if (action === "exists")
    return isFullRefName(names[0]!) && (await store.refs.readLog(names[0]!)).length > 0 ? 0 : 1;
  for (const word of names) {
    const [, name, steps] = /^(.+)@\{(\d+)\}$/s.exec(word) ?? [];
    if (name === undefined) throw new Exit(255, `not a reflog entry: ${quote(word)}`);
    await store.refs.editLog(await logOwner(store, name), (entries) =>
      entries.filter((_, index) => index !== entries.length - 1 - Number(steps)),
    );
  }
  return 0;
}
