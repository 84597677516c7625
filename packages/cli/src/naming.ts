import { GitError, quote } from "@packwire/bytes";
import { expandPath } from "@packwire/config";
import { resolvePath } from "@packwire/fs/internal";
import {
  type RevisionOptions,
  type RevisionRange,
  type RevisionSource,
  resolveRange,
  resolveRevision,
  shortenId,
} from "@packwire/graph";
import { usualIdLength } from "@packwire/graph/internal";
import { quotePath, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { History, withReplacements } from "@packwire/walk";
import { replacementPrefix } from "@packwire/walk/internal";
import { wholeNumber } from "./arguments.ts";
import type { Context } from "./context.ts";

// How objects and paths are named on the command line, and in what is printed.

export interface Revisions {
  /** With replacements applied, unless they are turned off. */
  readonly objects: ObjectReader;
  /** Those objects' commits, with grafts and the shallow list applied. */
  history(onRead?: (id: ObjectId, content: Uint8Array) => unknown): Promise<History>;
  resolve(revision: string, prefer?: RevisionOptions["prefer"]): Promise<ObjectId>;
  range(words: readonly string[]): Promise<RevisionRange>;
}

const known = new WeakMap<Context, Promise<Revisions>>();

export function revisionsOf(context: Context): Promise<Revisions> {
  return known.get(context) ?? known.set(context, loadRevisions(context)).get(context)!;
}

async function loadRevisions(context: Context): Promise<Revisions> {
  const store = { ...(await context.store()), objects: await context.objects() };
  const prefix = replacementPrefix(await context.config(), context.env);
  const source: RevisionSource = {
    ...store,
    objects: prefix ? await withReplacements(store, prefix) : store.objects,
  };
  const options: RevisionOptions = {
    directory: await context.prefix(),
    readIndex: async () => (await import("@packwire/worktree")).readIndex(store, context),
  };
  return {
    objects: source.objects,
    history: async (onRead) =>
      new History(source.objects, await store.readShallow(), { onRead, grafts: await store.readGrafts?.() }),
    resolve: (revision, prefer) => resolveRevision(source, revision, { ...options, prefer }),
    range: (words) => resolveRange(source, words, options),
  };
}

/** Prints ids as `--abbrev[=<n>]` asks. */
export async function idFormatter(
  context: Context,
  abbrev: string | undefined,
): Promise<(id: ObjectId) => string | Promise<string>> {
  if (abbrev === undefined || abbrev === "0") return (id) => id;
  const store = await context.store();
  const length = abbrev === "" ? await usualIdLength(store) : wholeNumber(abbrev, "--abbrev");
  return (id) => shortenId(store.objects, id, length);
}

/** A tree entry's mode and type. */
export function describeEntry({ mode }: { mode: number }): string {
  return `${mode.toString(8).padStart(6, "0")} ${typeOfMode(mode)}`;
}

/** Prints paths as `core.quotePath` asks. */
export async function pathFormatter(context: Context): Promise<(path: string) => string> {
  const ascii = (await context.config()).getBoolean("core.quotePath") ?? true;
  return (path) => quotePath(path, { ascii });
}

/** Where the current directory is. It may be in neither, as under `--work-tree`. */
export async function whereabouts(context: Context): Promise<{ inWorkTree: boolean; inGitDir: boolean }> {
  const { workTree, gitDir } = await context.store();
  const here = `${await context.fs.realpath(".")}/`;
  const isIn = (directory: string | undefined): boolean =>
    directory !== undefined && here.startsWith(directory.replace(/\/?$/, "/"));
  return { inWorkTree: isIn(workTree), inGitDir: isIn(gitDir) };
}

/** A path from the configuration. Git goes to the top of the work tree before it opens one. */
export async function configuredPath(context: Context, path: string): Promise<string> {
  const top = (await context.prefix()) ? (await context.store()).workTree! : await context.fs.realpath(".");
  return resolvePath(top, expandPath(path, context.env.HOME));
}

/** A path as the user typed it, from the top of the work tree. Undefined if it is outside. */
export function fromTop(path: string, prefix: string, workTree: string | undefined): string | undefined {
  const top = resolvePath(workTree ?? "/top").replace(/\/?$/, "/");
  const absolute = `${resolvePath(top, prefix, path)}/`.replace("//", "/");
  return absolute.startsWith(top) ? absolute.slice(top.length, -1) : undefined;
}

export function outsideRepository(path: string): GitError {
  return new GitError("invalid-argument", `${quote(path)} is outside the repository`);
}

/** A path from the top, as seen from the directory `prefix`. */
export function fromPrefix(path: string, prefix: string): string {
  let shared = prefix;
  let up = "";
  for (; !`${path}/`.startsWith(shared); up += "../") shared = shared.replace(/[^/]*\/$/, "");
  return up + path.slice(shared.length) || "./";
}
