import {
  type RevisionOptions,
  type RevisionRange,
  type RevisionSource,
  resolveRange,
  resolveRevision,
  shortenId,
} from "@packwire/graph";
import { usualIdLength } from "@packwire/graph/internal";
import { typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { History, withReplacements } from "@packwire/walk";
import { replacementPrefix } from "@packwire/walk/internal";
import type { Context } from "../context.ts";
import { wholeNumber } from "../flags/arguments.ts";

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
