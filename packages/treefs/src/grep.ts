import { checkpoint, decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { compilePosixRegex, type PosixRegexOptions } from "@packwire/config/internal";
import { isBinary } from "@packwire/diff";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { type Paths, peel, readBlob, walkChanges } from "@packwire/walk";

export interface GrepOptions extends Pick<PosixRegexOptions, "syntax" | "ignoreCase"> {
  /** A line is a hit if any matches. Text is read as `syntax` says, by default as a basic expression, as in git. */
  patterns: string | RegExp | readonly (string | RegExp)[];
  paths?: Paths;
  /** Finds the lines that do not match. */
  invert?: boolean;
  /** A match has to be a whole word. */
  word?: boolean;
  /** By default a binary file's hits are marked, and have no text. `skip` leaves such files out; `text` treats them as any other. */
  binary?: "skip" | "text";
  /** Gives each hit its `column`. */
  columns?: boolean;
  /** The most hits for one file. */
  maxCount?: number;
  /** Hears of each file that was searched and had no hit. */
  onMiss?: (path: string) => void;
  signal?: AbortSignal;
}

export interface GrepHit {
  readonly path: string;
  /** From 1. */
  readonly line: number;
  /** With `columns`: the byte at which the first match starts, from 1, or 1 if there is none. */
  readonly column?: number;
  /** Without its line feed. */
  readonly text: string;
  readonly binary: boolean;
  /** The id that was searched. Undefined for the index and the work tree. */
  readonly revision: ObjectId | undefined;
}

export interface SearchedFile {
  readonly path: string;
  readonly content: Uint8Array;
  /** Default: as the content suggests. */
  readonly binary?: boolean;
}

function compile({ patterns, syntax = "basic", ignoreCase, word }: GrepOptions): RegExp[] {
  return [patterns]
    .flat()
    .flatMap((pattern): (string | RegExp)[] =>
      typeof pattern === "string" ? pattern.split("\n") : [pattern],
    )
    .map((pattern) => {
      const compiled = typeof pattern === "string" ? compilePosixRegex(pattern, { syntax }) : pattern;
      if (!compiled)
        throw new GitError("invalid-argument", `invalid regular expression ${quote(String(pattern))}`);
      const flags = compiled.flags.replace(ignoreCase ? /[gyi]/g : /[gy]/g, "") + (ignoreCase ? "i" : "");
      return new RegExp(word ? `(?<!\\w)(?:${compiled.source})(?!\\w)` : compiled.source, flags);
    });
}

function columnOf(patterns: readonly RegExp[], line: string): number {
  const start = Math.min(...patterns.map((pattern) => pattern.exec(line)?.index ?? Infinity));
  return encodeText(line.slice(0, start)).length + 1;
}

/** Searches any files, such as those of an index or a work tree. `paths` is left to whoever lists them. */
export async function* grepFiles(
  files: AsyncIterable<SearchedFile> | Iterable<SearchedFile>,
  options: GrepOptions,
  revision?: ObjectId,
): AsyncIterable<GrepHit> {
  const { invert = false, maxCount = Infinity } = options;
  const patterns = compile(options);
  // Most files have no hit, which one pass over the whole text shows unless a pattern looks at the ends of lines.
  const canScreen = !invert && !patterns.some(({ source }) => /[$^]|\(\?<?!(?!\\w\))/.test(source));
  for await (const file of files) {
    const binary = options.binary !== "text" && (file.binary ?? isBinary(file.content));
    if (binary && options.binary === "skip") continue;
    const whole = decodeText(file.content);
    const lines = canScreen && !patterns.some((pattern) => pattern.test(whole)) ? [] : whole.split("\n");
    if (lines.at(-1) === "") lines.pop();
    let count = 0;
    for (let index = 0; index < lines.length && count < maxCount; index++) {
      const text = lines[index]!;
      if (patterns.some((pattern) => pattern.test(text)) === invert) continue;
      count++;
      const hit = { path: file.path, line: index + 1, text: binary ? "" : text, binary, revision };
      yield options.columns ? { ...hit, column: invert ? 1 : columnOf(patterns, text) } : hit;
    }
    if (count === 0) options.onMiss?.(file.path);
    await checkpoint(options.signal);
  }
}

/** Searches the regular files of a tree, or of a commit or a tag that leads to one, in order of path. */
export function grepTree(
  objects: ObjectReader,
  revision: ObjectId,
  options: GrepOptions & { isBinary?: (path: string) => Promise<boolean | undefined> },
): AsyncIterable<GrepHit> {
  async function* files(): AsyncIterable<SearchedFile> {
    const found: [string, ObjectId][] = [];
    for await (const { path, after } of walkChanges(
      objects,
      undefined,
      await peel(objects, revision, "tree"),
      options,
    )) {
      if (after?.mode === FileMode.file || after?.mode === FileMode.executable) found.push([path, after.id]);
    }
    await objects.prefetch?.(found.map(([, id]) => id));
    for (const [path, id] of found)
      yield { path, content: await readBlob(objects, id), binary: await options.isBinary?.(path) };
  }
  return grepFiles(files(), options, revision);
}
