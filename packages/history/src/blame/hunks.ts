import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { diffAlgorithm, diffDriver } from "@packwire/diff/internal";
import type { RevisionRange } from "@packwire/graph";
import type { Attributes } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import { hashObject, type ObjectId, zeroId } from "@packwire/oid";
import type { CommitNode, FileVersion, History } from "@packwire/walk";
import { checkCount, findExcluded, type Start, startOf } from "../search.ts";
import { FileLines } from "./file-lines.ts";
import { chooseLines, type LineRange } from "./line-ranges.ts";
import { type Origin, type OriginOptions, Origins } from "./origins.ts";
import { Trace, type TraceOptions } from "./trace.ts";

/** Neighbouring lines that one commit is to blame for. */
export interface Hunk {
  readonly id: ObjectId;
  /** The file's name in that commit. */
  readonly path: string;
  /** Where the hunk starts in the blamed file, counted from 1. */
  readonly line: number;
  /** Where it starts in that commit's file. */
  readonly sourceLine: number;
  readonly count: number;
  /** Their text, without line feeds. */
  readonly lines: readonly string[];
  /** The file before that commit: what to blame next, to see further back. */
  readonly previous: { readonly id: ObjectId; readonly path: string } | undefined;
  /** Whether the search ended at this commit, so that the lines may be older. */
  readonly boundary: boolean;
  /** Whether an ignored commit changed the lines, and this commit is a guess. */
  readonly ignored: boolean;
  /** Whether an ignored commit changed the lines, and nothing in its parent was like them. */
  readonly unblamable: boolean;
}

export interface HunkOptions extends TraceOptions, Pick<OriginOptions, "maxFileSize"> {
  /** Default: all. */
  readonly lines?: readonly LineRange[];
  /** The search ends at commits older than this. */
  readonly since?: Date;
  /** Whether a commit with no parents is like any other, and not a boundary. Default: `blame.showRoot`. */
  readonly root?: boolean;
}

/** Content that is not yet committed. Its own lines are blamed on the id of all zeros. */
export interface Draft {
  readonly content: Uint8Array;
  readonly mode: number;
  readonly parents: readonly ObjectId[];
  /** The files of the index. */
  readonly staged: ReadonlyMap<string, FileVersion>;
}

export interface HunkSource extends Pick<OriginOptions, "convert"> {
  readonly history: History;
  readonly config: Config;
  /** With a draft, only what it excludes counts. */
  readonly range: RevisionRange;
  readonly draft?: Draft;
  readonly ignored: readonly ObjectId[];
  attributes(): Promise<Pick<Attributes, "of">>;
}

/** The drivers for which git has expressions of its own. */
const BUILT_IN =
  /^(?:ada|bash|bibtex|cpp|csharp|css|dts|elixir|fortran|fountain|golang|html|ini|java|kotlin|markdown|matlab|objc|pascal|perl|php|python|r|ruby|rust|scheme|tex)$/;

/** Tells the lines that start a function. */
async function headingTest(source: HunkSource, path: string): Promise<(text: string) => boolean> {
  const attribute = (await (await source.attributes()).of(path)).get("diff");
  const { headingOf } = diffDriver(source.config, attribute);
  if (headingOf) return (text) => headingOf(text) !== undefined;
  if (typeof attribute !== "string" || !BUILT_IN.test(attribute)) return (text) => /^[a-z_$]/i.test(text);
  throw new GitError(
    "unsupported",
    `git's own patterns for functions are not included: set diff.${attribute}.xfuncname`,
  );
}

async function draftOrigin(
  { history, range }: HunkSource,
  { content, mode, parents, staged }: Draft,
  path: string,
  signal: AbortSignal | undefined,
): Promise<[Origin, Start["isExcluded"]]> {
  const id = zeroId(history.objects.hash);
  const commit = { id, tree: id, parents, time: Date.now() / 1000 };
  const version = { mode, id: hashObject("blob", content, history.objects.hash) };
  const tips = await Promise.all(parents.map((parent) => history.get(parent)));
  const isExcluded = await findExcluded(history, tips, range.exclude, signal);
  return [
    { commit, path, version, trees: [], content, staged: new Map(staged).set(path, version) },
    (other) => other !== id && isExcluded(other),
  ];
}

async function committedOrigin(
  { history, range }: HunkSource,
  origins: Origins,
  path: string,
  signal: AbortSignal | undefined,
): Promise<[Origin, Start["isExcluded"]]> {
  const { tip, isExcluded } = await startOf(history, range, signal);
  const origin = await origins.at(tip, path);
  if (origin && origin.version.mode !== FileMode.gitlink) return [origin, isExcluded];
  throw new GitError("not-found", `there is no file ${quote(path)} in ${tip.id}`);
}

/** The hunks of a file, in the order in which they are found. */
export async function* findHunks(
  source: HunkSource,
  path: string,
  options: HunkOptions,
): AsyncIterable<Hunk> {
  const { history, config, draft, convert } = source;
  const { maxFileSize, signal, lines: ranges = [","], root = config.getBoolean("blame.showRoot") } = options;
  checkCount("maxFileSize", maxFileSize);
  const origins = await Origins.open(history, { maxFileSize, convert, signal });
  const [start, isExcluded] = await (draft
    ? draftOrigin(source, draft, path, signal)
    : committedOrigin(source, origins, path, signal));
  const lines = new FileLines(await origins.read(start));
  const namesFunction = ranges.some((range) => typeof range === "string" && /^\^?:/.test(range));
  const chosen = chooseLines(
    path,
    lines,
    ranges,
    namesFunction ? await headingTest(source, path) : () => false,
  );

  const since = (options.since?.getTime() ?? -Infinity) / 1000;
  const isBoundary = ({ id, time }: CommitNode): boolean => time < since || isExcluded(id);
  const trace = new Trace(
    { history, origins, lines, isBoundary, ignored: new Set(source.ignored) },
    {
      ...options,
      algorithm: options.algorithm ?? diffAlgorithm(config),
      indentHeuristic: options.indentHeuristic ?? config.getBoolean("diff.indentHeuristic"),
    },
  );
  const all = chosen.map(([line, end]) => ({
    line,
    source: line,
    count: end - line,
    ignored: false,
    unblamable: false,
  }));
  for await (const { origin, spans, previous } of trace.run(start, all)) {
    const { commit } = origin;
    for (const { line, source, count, ignored, unblamable } of spans)
      yield {
        id: commit.id,
        path: origin.path,
        line: line + 1,
        sourceLine: source + 1,
        count,
        lines: lines.texts(line, count),
        previous: previous && { id: previous.commit.id, path: previous.path },
        boundary: isBoundary(commit) || (commit.parents.length === 0 && !root),
        ignored,
        unblamable,
      };
  }
}
