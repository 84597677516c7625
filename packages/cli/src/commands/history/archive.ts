import { closeSync, openSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import type { ByteStream } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { ArchiveFormat, ArchiveOptions } from "@packwire/history";
import { archiveObject, formatCommand, listFormats } from "@packwire/history/internal";
import { parseAuthorDate } from "@packwire/identity";
import { asReplaced } from "@packwire/walk/internal";
import type { Context } from "../../context.ts";
import { fatal } from "../../exit.ts";
import { describe, parse, usageOf } from "../../flags/arguments.ts";
import { type ExtraFile, fileOnDisk, virtualFile } from "../../flags/extra-files.ts";
import { logSourceOf } from "../../log/source.ts";
import { pathspecOf } from "../../repository/paths.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { print, printError, printStream, warn } from "../../terminal/output.ts";

interface Flags {
  format?: string;
  prefix?: string;
  output?: string;
  worktreeAttributes?: boolean;
  verbose?: boolean;
  mtime?: string;
  list?: boolean;
  remote?: string;
  exec?: string;
}

/** The command line, once it is read. */
interface Asked extends Flags {
  readonly level: number | undefined;
  readonly extraFiles: readonly ((directory: string) => ExtraFile)[];
  /** The revision, and then the paths. */
  readonly operands: readonly string[];
}

function readCommandLine(args: string[]): Asked {
  const extraFiles: Asked["extraFiles"][number][] = [];
  const command = describe("archive", "[<options>] [-<level>] <tree-ish> [<path>...]")
    .option("--format <format>", "tar, tar.gz, tgz, zip, or one that tar.<format>.command defines")
    .option("--prefix <prefix>", "put this before each path")
    .option("--add-file <file>", "add a file from the disk")
    .option("--add-virtual-file <path:content>", "add a file with this content")
    .option("-o, --output <file>", "write to this file, whose name may give the format")
    .option("--worktree-attributes", "read .gitattributes in the work tree")
    .option("-v, --verbose", "name each file on standard error")
    .option("--mtime <time>", "give every entry this time")
    .option("-l, --list", "list the formats")
    .option("--remote <repository>", "have this repository make it")
    .option("--exec <command>", "run this as the server's side")
    .on("option:add-file", (file: string) => {
      const { prefix } = command.opts<Flags>();
      extraFiles.push(() => fileOnDisk(file, prefix));
    })
    .on("option:add-virtual-file", (text: string) =>
      extraFiles.push((directory) => virtualFile(text, directory)),
    );
  const spelled = args.map((word) => (word === "--end-of-options" ? "--" : word));
  const [flags, words] = parse<Flags>(command, spelled);
  const dashed = spelled.includes("--") ? spelled.length - spelled.indexOf("--") - 1 : 0;
  const isLevel = (word: string, index: number): boolean =>
    index < words.length - dashed && /^-\d+$/.test(word);
  const level = words.findLast(isLevel);
  const operands = words.filter((word, index) => !isLevel(word, index));
  if (flags.list && operands.length > 0) throw fatal("--list takes no revision");
  if (!flags.list && operands.length === 0) throw usageOf(command);
  if (flags.exec !== undefined && flags.remote === undefined) throw fatal("--exec needs --remote");
  if (flags.remote !== undefined && extraFiles.length > 0)
    throw fatal("--remote cannot be used to add files");
  return { ...flags, level: level ? Number(level.slice(1)) : undefined, extraFiles, operands };
}

/** Git's LFS is a filter like any other: without the settings, a pointer stays a pointer. */
async function filtersOf(context: Context, config: Config): Promise<ArchiveOptions["filters"]> {
  const names = config.subsections("filter");
  if (names.length === 0) return undefined;
  const [, { filters = {} }] = await (await import("../../work-tree/workspace.ts")).openWorking(context);
  return Object.fromEntries(Object.entries(filters).filter(([name]) => names.includes(name)));
}

async function makeHere(asked: Asked, context: Context, config: Config): Promise<ByteStream> {
  const { format = "tar", level, mtime, operands } = asked;
  const [revision = "", ...words] = operands;
  const { store, loadMailmap, verify, env } = await logSourceOf(context, {});
  const directory = await context.prefix();
  const command = formatCommand(config, format);
  const bytes = archiveObject(
    await asReplaced(store, env),
    await (await revisionsOf(context)).resolve(revision, "tree"),
    {
      ...(command === undefined && { format: format as ArchiveFormat, level }),
      ...{ directory, env, loadMailmap, verify, signal: context.signal, onWarning: warn },
      prefix: asked.prefix,
      paths: await pathspecOf(context, words.length === 0 && directory ? ["."] : words),
      mtime: mtime === undefined ? undefined : new Date(parseAuthorDate(mtime).time * 1000),
      extraFiles: asked.extraFiles.map((read) => read(directory)),
      worktreeAttributes: asked.worktreeAttributes,
      filters: await filtersOf(context, config),
      onEntry: asked.verbose ? (path) => printError(`${path}\n`) : undefined,
    },
  );
  if (command === undefined) return bytes;
  const { pipeThrough } = await import("../../programs/pipe-through.ts");
  return pipeThrough(level === undefined ? command : `${command} -${level}`, bytes, context);
}

async function askRemote(
  remote: string,
  asked: Asked,
  context: Context,
  config: Config,
): Promise<ByteStream> {
  const [{ requestArchive }, { connecting }, { enterWorkTree }, { showRemoteMessage }] = await Promise.all([
    import("packwire/internal"),
    import("../../remotes/connection.ts"),
    import("../../remotes/relative-paths.ts"),
    import("../../terminal/progress.ts"),
  ]);
  const args = [
    ...(["format", "prefix", "mtime"] as const).map(
      (name) => asked[name] !== undefined && `--${name}=${asked[name]}`,
    ),
    asked.level !== undefined && `-${asked.level}`,
    asked.worktreeAttributes && "--worktree-attributes",
    asked.verbose && "--verbose",
    asked.list && "--list",
  ].flatMap((word) => word || []);
  await enterWorkTree(context, remote);
  const options = {
    ...connecting(context, "archive", { uploadPack: asked.exec }),
    onMessage: showRemoteMessage,
    config,
  };
  return requestArchive(remote, [...args, "--", ...asked.operands], options);
}

/** The file is left as it was if the archive fails to start. */
async function save(bytes: ByteStream, file: string): Promise<void> {
  let descriptor: number | undefined;
  try {
    for await (const chunk of bytes) {
      descriptor ??= openSync(file, "w");
      writeFileSync(descriptor, chunk);
    }
    descriptor ??= openSync(file, "w");
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const given = readCommandLine(args);
  const config = await context.config();
  const formats = listFormats(config);
  const output = given.output === undefined ? undefined : resolve(given.output);
  const asked = { ...given, format: given.format ?? formats.find((name) => output?.endsWith(`.${name}`)) };
  if (asked.list && asked.remote === undefined)
    return void print(formats.map((name) => `${name}\n`).join(""));
  const bytes = await (asked.remote === undefined
    ? makeHere(asked, context, config)
    : askRemote(asked.remote, asked, context, config));
  await (output === undefined ? printStream(bytes, context.signal) : save(bytes, output));
}
