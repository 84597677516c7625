import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { collectBytes, GitError, quote, toByteStream } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import type { BlobSource } from "@packwire/diff";
import { contentOf, type ExternalDiff } from "@packwire/diff/internal";
import { baseName } from "@packwire/fs/internal";
import type { Converter } from "@packwire/graph/internal";
import { octalMode } from "@packwire/history/internal";
import { DEFAULT_MAX_OBJECT_SIZE, FileMode } from "@packwire/object";
import { zeroId } from "@packwire/oid";
import { launchOf, shellCommand } from "@packwire/protocol/node";
import type { FileVersion } from "@packwire/walk";
import type { WorkTreeOptions } from "@packwire/worktree";

// The programs that a diff driver names. Each is given files, as they would be in a work tree.

/** Where a program runs, and how a blob becomes a file for it. */
export interface ProgramSetting extends Pick<WorkTreeOptions, "filters" | "env"> {
  readonly cwd: string | undefined;
  readonly blobs: BlobSource;
  readonly converter: Converter;
}

export interface Side {
  readonly path: string;
  readonly version: FileVersion | undefined;
  /** Whether it is the file in the work tree, and not a stored blob. */
  readonly isLive: boolean;
}

const isFile = ({ mode }: FileVersion): boolean => mode === FileMode.file || mode === FileMode.executable;

async function checkedOut(
  { blobs, converter, filters }: ProgramSetting,
  version: FileVersion,
  path: string,
): Promise<Uint8Array> {
  const blob = await contentOf(blobs, version);
  if (!isFile(version)) return blob;
  const conversion = await converter.conversionFor(path);
  const content = conversion.toFile(blob, version.id);
  const filter = conversion.filter === undefined ? undefined : filters?.[conversion.filter];
  return filter?.smudge ? collectBytes(await filter.smudge(toByteStream(content), path)) : content;
}

/** Lends a file for each side. A temporary one keeps the name, by which a program may know its type. */
async function withFiles<Result>(
  setting: ProgramSetting,
  sides: readonly Side[],
  use: (files: string[]) => Result,
): Promise<Result> {
  const directories: string[] = [];
  async function fileFor({ path, version, isLive }: Side): Promise<string> {
    if (!version) return "/dev/null";
    // A program would take a leading dash for an option.
    if (isLive && isFile(version)) return path.replace(/^-/, "./-");
    directories.push(mkdtempSync(`${setting.env?.TMPDIR || tmpdir()}/packwire-blob-`));
    const file = `${directories.at(-1)}/${baseName(path).replace(/^\.{0,2}$/, "blob")}`;
    writeFileSync(file, await checkedOut(setting, version, path));
    return file;
  }
  try {
    const files: string[] = [];
    for (const side of sides) files.push(await fileFor(side));
    return use(files);
  } finally {
    for (const directory of directories) rmSync(directory, { recursive: true, force: true });
  }
}

function run(
  line: string,
  words: readonly string[],
  options: SpawnSyncOptions,
): { status: number | null; stdout: Uint8Array } {
  const launch = launchOf({ ...shellCommand(line, words), env: options.env, cwd: options.cwd?.toString() });
  const { status, stdout } = spawnSync(launch.command, launch.args, {
    ...options,
    ...launch.options,
    maxBuffer: DEFAULT_MAX_OBJECT_SIZE,
  });
  return { status, stdout: stdout as Uint8Array };
}

/** What a `textconv` program makes of a file. Links and gitlinks are not converted. */
export async function convertToText(
  setting: ProgramSetting,
  line: string,
  side: Side,
): Promise<Uint8Array | undefined> {
  if (!side.version || !isFile(side.version)) return undefined;
  const { cwd, env } = setting;
  const { status, stdout } = await withFiles(setting, [side], (files) =>
    run(line, files, { cwd, env, stdio: ["ignore", "pipe", "inherit"] }),
  );
  if (status !== 0) throw new GitError("io", `the textconv program failed on ${quote(side.path)}`);
  return stdout;
}

export interface ExternalCall {
  readonly name: string;
  /** None for an unmerged path. */
  readonly sides: readonly Side[];
  /** For a rename or a copy: the new name, and the lines of the header that say so. */
  readonly rest: readonly string[];
  /** Which call this is, from 1, and how many files there are. */
  readonly place: readonly [number, number];
  readonly quiet: boolean;
}

/** Runs an external diff, which prints for itself. Resolves to whether the sides are to count as different. */
export async function runExternalDiff(
  setting: ProgramSetting,
  { command, trustExitCode }: ExternalDiff,
  { name, sides, rest, place, quiet }: ExternalCall,
): Promise<boolean> {
  if (quiet && !trustExitCode) return true;
  const env: Environment = {
    ...setting.env,
    GIT_DIFF_PATH_COUNTER: String(place[0]),
    GIT_DIFF_PATH_TOTAL: String(place[1]),
  };
  const describe = ({ version, isLive }: Side): string[] =>
    version ? [isLive ? zeroId(setting.blobs.hash) : version.id, octalMode(version)] : [".", "."];
  const { status } = await withFiles(setting, sides, (files) =>
    run(command, [name, ...sides.flatMap((side, index) => [files[index]!, ...describe(side)]), ...rest], {
      cwd: setting.cwd,
      env,
      stdio: ["inherit", quiet ? "ignore" : "inherit", "inherit"],
    }),
  );
  if (status !== 0 && !(trustExitCode && status === 1))
    throw new GitError("io", `the external diff failed, at ${quote(name)}`);
  return status === 1 || !trustExitCode;
}
