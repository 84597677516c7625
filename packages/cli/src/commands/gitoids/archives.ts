import { type ByteInput, type ByteStream, GitError, quote } from "@packwire/bytes";
import { toNativePath } from "@packwire/bytes/node/internal";
import { parseInteger } from "@packwire/config";
import { FileMode } from "@packwire/object";
import {
  type ArchiveLimits,
  type FileInput,
  type PassingFile,
  type ScanOptions,
  scanFiles,
} from "@packwire/omnibor";
import type { Command } from "commander";
import type { Context } from "../../context.ts";
import { misuse } from "../../exit.ts";
import { wholeNumber } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";

function sizeOf(text: string): number {
  const size = Number(parseInteger(text));
  if (size >= 0) return size;
  throw misuse(`--max-unpacked-size takes a size such as 500m, not ${quote(text)}`);
}

export function withLimitFlags(command: Command): Command {
  return command
    .option("--max-entries <n>", "the most entries in an archive (default: 1 million)", (text) =>
      wholeNumber(text, "--max-entries"),
    )
    .option("--max-unpacked-size <size>", "the most that an archive unpacks to (default: 16g)", sizeOf);
}

/** A place in an archive. */
export interface Member {
  /** `-` is standard input. */
  readonly archive: string;
  /** Empty for its top. */
  readonly path: string;
}

/** How something below a member is named on the command line, and in what is printed. */
export function pathOf({ archive, path }: Member, below: string): string {
  const inside = [path, below].filter(Boolean).join("/");
  return archive === "-" ? inside : `${archive}/${inside}`;
}

export async function streamPipe(path: string): Promise<ByteStream> {
  return (await import("node:fs")).createReadStream(toNativePath(path));
}

/** Lets a command's operands lead into archives. */
export class Archives {
  readonly context: Context;
  readonly #limits: ArchiveLimits;
  /** A list that is being checked names the files of one archive after each other. */
  #last: { archive: string; byMethod: Map<string, Promise<Map<string, unknown>>> } | undefined;

  constructor(context: Context, { maxEntries, maxUnpackedSize }: ArchiveLimits) {
    this.context = context;
    this.#limits = { maxEntries, maxUnpackedSize };
  }

  /** For a path that goes on after a file's name, or with `whole` for any that is not a directory's. */
  async locate(path: string, whole?: boolean): Promise<Member | undefined> {
    if (path === "-") return whole ? { archive: path, path: "" } : undefined;
    const parts = path.split("/");
    for (let count = parts.length; count > 0; count--) {
      const archive = parts.slice(0, count).join("/");
      const kind = archive.endsWith("/")
        ? undefined
        : (await this.context.fs.stat(archive).catch(() => {}))?.kind;
      if (kind === "directory" || (kind && count === parts.length && !whole)) break;
      if (kind) return { archive, path: parts.slice(count).filter(Boolean).join("/") };
    }
    return undefined;
  }

  /** Standard input, or a pipe. Undefined for any other path. */
  async streamOf(path: string): Promise<ByteInput | undefined> {
    const { fs, signal } = this.context;
    if (path === "-") return standardInput(signal);
    return (await fs.stat(path))?.kind === "other" ? streamPipe(path) : undefined;
  }

  /** What the library takes to read a directory of an archive. */
  async open({ archive, path }: Member): Promise<[FileInput, ScanOptions]> {
    const { fs, signal } = this.context;
    const options = { ...this.#limits, directory: path, refusePlainFile: true, signal };
    return [(await this.streamOf(archive)) ?? { fs, path: archive }, options];
  }

  /** The ids of the regular files at or below a member, by their paths from it. `method` tells one `identify` from another. */
  async ids<Id>(
    { archive, path }: Member,
    method: string,
    identify: (file: PassingFile) => Promise<Id>,
  ): Promise<Map<string, Id>> {
    const read = async (): Promise<Map<string, Id>> => {
      const [input, options] = await this.open({ archive, path: "" });
      const { files } = await scanFiles(input, identify, options);
      return new Map(
        files.flatMap(({ path, mode, value }) => (mode === FileMode.symlink ? [] : [[path, value]])),
      );
    };
    if (this.#last?.archive !== archive) this.#last = { archive, byMethod: new Map() };
    const { byMethod } = this.#last;
    if (!byMethod.has(method)) byMethod.set(method, read());
    const all = (await byMethod.get(method)) as Map<string, Id>;
    if (path === "") return all;
    if (all.has(path)) return new Map([["", all.get(path)!]]);
    const below = [...all].filter(([name]) => name.startsWith(`${path}/`));
    if (below.length === 0)
      throw new GitError("not-found", `${quote(archive)} has no file at ${quote(path)}`);
    return new Map(below.map(([name, id]) => [name.slice(path.length + 1), id]));
  }
}
