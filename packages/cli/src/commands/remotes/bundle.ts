import { escapeControls, isGitError, quote } from "@packwire/bytes";
import { checkPrerequisites, createBundle } from "@packwire/client";
import { streamFile, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { limitsOf } from "@packwire/history/internal";
import { parseLooseDate } from "@packwire/identity";
import { packSettings } from "@packwire/packfile";
import type { BundleHeader } from "@packwire/protocol";
import { readBundle } from "@packwire/protocol";
import type { Command } from "commander";
import type { Context } from "../../context.ts";
import { Exit, fatal } from "../../exit.ts";
import { describe, parse, usageOf } from "../../flags/arguments.ts";
import { parseWithPaths } from "../../flags/revision-words.ts";
import type { SelectionFlags } from "../../log/selection-flags.ts";
import { expandCounts, selectionOf } from "../../log/selection-flags.ts";
import { inputRecords, standardInput } from "../../terminal/input.ts";
import { print, printError, printStream } from "../../terminal/output.ts";
import { progressMeter, wantsProgress } from "../../terminal/progress.ts";

const USAGE =
  "(create [-q] [--version=<n>] <file> <revision>... | verify [-q] <file> | list-heads <file> [<ref>...] | unbundle <file> [<ref>...])";

interface Flags {
  quiet?: boolean;
  progress?: boolean;
  version?: string;
}

interface Limits extends Pick<SelectionFlags, "maxCount" | "since" | "after" | "until" | "before"> {
  filter?: string;
  stdin?: boolean;
}

const limitFlags = (): Command =>
  describe("bundle create", "<file> [<limits>] <revision>...")
    .option("-n, --max-count <n>", "take no more commits than this; also -<n>")
    .option("--since <date>", "take none older than this")
    .option("--after <date>", "the same")
    .option("--until <date>", "take none newer than this")
    .option("--before <date>", "the same")
    .option("--filter <spec>", "leave objects out")
    .option("--stdin", "read more revisions from standard input");

async function create(file: string, words: string[], flags: Flags, context: Context): Promise<void> {
  const { fs, signal } = context;
  const version = flags.version === undefined ? undefined : Number(flags.version);
  if (version !== undefined && version !== 2 && version !== 3)
    throw fatal(`unsupported bundle version ${quote(flags.version!)}`);
  const [limits, revisions, paths] = parseWithPaths<Limits>(limitFlags(), expandCounts(words), true);
  if (paths?.length) throw fatal("a bundle cannot be limited to paths");
  if (limits.stdin) for await (const line of inputRecords(signal)) if (line) revisions.push(line);
  const [since, until] = [limits.since ?? limits.after, limits.until ?? limits.before].map((text) =>
    text === undefined ? undefined : parseLooseDate(text),
  );
  const bundle = createBundle({ ...(await context.store()), objects: await context.objects() }, revisions, {
    ...packSettings(await context.config()),
    version,
    filter: limits.filter,
    maxCount: limitsOf(selectionOf(limits))[1],
    since,
    until,
    onProgress: wantsProgress(flags) ? progressMeter() : undefined,
    signal,
  });
  if (file === "-") return printStream(bundle, signal);
  await writeNewFile(fs, `${file}.lock`, bundle, { sync: true });
  await fs.rename(`${file}.lock`, file).finally(() => ifExists(fs.unlink(`${file}.lock`)));
}

function describeBundle({ refs, prerequisites, hash, filter }: BundleHeader): string {
  const these = (count: number): string => (count === 1 ? "this ref" : `these ${count} refs`);
  return [
    `The bundle contains ${these(refs.length)}:`,
    ...refs.map(({ id, name }) => `${id} ${escapeControls(name)}`),
    prerequisites.length === 0
      ? "The bundle records a complete history."
      : `The bundle requires ${these(prerequisites.length)}:`,
    ...prerequisites.map(({ id }) => `${id} `),
    `The bundle uses this hash algorithm: ${hash}`,
    ...(filter === undefined ? [] : [`The bundle uses this filter: ${escapeControls(filter)}`]),
    "",
  ].join("\n");
}

async function read(
  action: string,
  file: string,
  names: string[],
  flags: Flags,
  context: Context,
): Promise<void> {
  const { signal } = context;
  const { header, pack, close } = await readBundle(
    file === "-" ? standardInput(signal) : streamFile(context.fs, file),
  );
  try {
    if (action !== "list-heads") {
      if (!(await context.storeIfAny()))
        throw new Exit(action === "verify" ? 1 : 128, `need a repository to ${action} a bundle`);
      const { objects } = await context.store();
      await checkPrerequisites(header, objects);
      // Git's verify reads only the header. A bundle is often a backup, so this checks the pack too.
      const quarantine = await objects.quarantine();
      try {
        const promisor = header.filter === undefined ? undefined : "from-bundle";
        await quarantine.writePack(pack, {
          checks: { links: true },
          promisor,
          reverseIndex: (await context.config()).getBoolean("pack.writeReverseIndex") ?? true,
          signal,
          onProgress: flags.progress ? progressMeter() : undefined,
        });
        if (action === "unbundle") await quarantine.commit();
      } finally {
        await quarantine.rollback();
      }
    }
  } finally {
    await close();
  }
  if (action === "verify") {
    if (!flags.quiet) print(describeBundle(header));
    return printError(`${escapeControls(file)} is okay\n`);
  }
  for (const { id, name } of header.refs)
    if (names.length === 0 || names.includes(name)) print(`${id} ${escapeControls(name)}\n`);
}

export async function run([action = "", ...args]: string[], context: Context): Promise<undefined> {
  const command = describe("bundle", USAGE)
    .option("-q, --quiet", "print less")
    .option("--progress", "show progress even if standard error is not a terminal")
    .option("--version <n>", "the format: 2 or 3")
    .passThroughOptions();
  if (action.startsWith("-")) parse(command, [action]);
  if (!["create", "verify", "list-heads", "unbundle"].includes(action)) throw usageOf(command);
  const [flags, [file = "", ...rest]] = parse<Flags>(command, args, 1);
  if (action === "create") return void (await create(file, rest, flags, context));
  await read(action, file, rest, flags, context).catch((error) => {
    throw isGitError(error) && error.code !== "aborted" ? new Exit(1, error.message) : error;
  });
}
