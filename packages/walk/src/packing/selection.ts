import { checkpoint, type OperationOptions } from "@packwire/bytes";
import { decodeTag } from "@packwire/object";
import type { ObjectId, ObjectType } from "@packwire/oid";
import { idLength } from "@packwire/oid";
import { hasBit, type PackBitmap } from "@packwire/pack-index";
import { PackContents } from "@packwire/packfile";
import type { ObjectReader } from "@packwire/store";
import { requireHeader, requireObject } from "@packwire/store";
import type { CommitNode, History } from "../commits/history.ts";
import { findRange } from "../commits/range.ts";
import { coverWithBitmaps } from "./bitmap-walk.ts";
import type { CollectOptions } from "./tree-collector.ts";
import { TreeCollector } from "./tree-collector.ts";

export interface SelectOptions extends Pick<CollectOptions, "filter" | "maxTreeDepth">, OperationOptions {
  /** Objects of any type, to send with all that they reach. */
  include: readonly ObjectId[];
  /** What the receiver has, with all that it reaches. Those that are missing here are passed over. */
  exclude?: readonly ObjectId[];
  /** Annotated tags, each of which is added if the object that it leads to is. */
  tags?: readonly { readonly id: ObjectId; readonly peeled?: ObjectId }[];
  /** Whether to find delta bases among what the receiver has, for a thin pack. */
  thin?: boolean;
  /** Also leaves out what is in the trees of the excluded commits themselves, as suits a shallow receiver. */
  excludeTips?: boolean;
  /** Hears of each missing object, which is then left out. A type is given if a link states one. */
  onMissing?: (id: ObjectId, type?: ObjectType) => void;
}

/** Each costs a walk of its tree, and the window has room for only so many bases. */
const MOST_BASE_TREES = 10;

/** Each read that is under way holds buffers. */
const READS_AT_ONCE = 32;

async function readNodes(
  history: History,
  ids: readonly ObjectId[],
  signal: AbortSignal | undefined,
): Promise<CommitNode[]> {
  const nodes: CommitNode[] = [];
  for (let start = 0; start < ids.length; start += READS_AT_ONCE) {
    nodes.push(...(await Promise.all(ids.slice(start, start + READS_AT_ONCE).map((id) => history.get(id)))));
    await checkpoint(signal);
  }
  return nodes;
}

/** Adds what the bitmaps vouch for, and returns the commits that are left to walk. */
async function addCovered(
  history: History,
  bitmap: PackBitmap,
  tips: readonly CommitNode[],
  contents: PackContents,
  signal: AbortSignal | undefined,
): Promise<CommitNode[]> {
  const { bits, uncovered } = await coverWithBitmaps(history, bitmap, tips, signal);
  const {
    ids: { bytes, size, hash },
    pathHashes,
  } = bitmap;
  for (let index = 0; index < size; index++)
    if (hasBit(bits, index)) contents.addAt(bytes, index * idLength(hash), pathHashes[index]!);
  return uncovered;
}

/** Chooses what goes into a pack: commits from the newest, then tags, then each commit's trees and blobs. */
export async function selectObjects(history: History, options: SelectOptions): Promise<PackContents> {
  const { objects } = history;
  const { exclude = [], filter, onMissing, onProgress, signal } = options;
  const contents = new PackContents(objects.hash);
  const collector = new TreeCollector(objects, contents, options);

  const excluded = await sortByType(objects, exclude, () => {}, signal);
  const included = await sortByType(objects, options.include, onMissing, signal);
  const nodes = (ids: readonly ObjectId[]): Promise<CommitNode[]> => readNodes(history, ids, signal);
  const tips = await nodes(excluded.commit);
  // A bitmap could say exactly what the receiver lacks, but that would be another answer than a walk's.
  const isWhole = exclude.length === 0 && !filter && !onMissing && !history.isCut;
  const bitmap = isWhole ? await objects.bitmap?.() : undefined;
  const { commits, boundary } = bitmap
    ? {
        commits: await addCovered(history, bitmap, await nodes(included.commit), contents, signal),
        boundary: [],
      }
    : await findRange(history, await nodes(included.commit), tips, {
        signal,
        onMissing: onMissing && ((id) => onMissing(id, "commit")),
      });

  const edge = options.excludeTips ? [...boundary, ...tips] : boundary;
  for (const tree of [...edge.map(({ tree }) => tree), ...excluded.tree]) await collector.exclude(tree);
  for (const id of [...edge.map(({ id }) => id), ...excluded.tag, ...excluded.blob]) contents.known.add(id);

  const named = new Set(included.commit);
  for (const { id } of commits)
    if (named.has(id) || (filter?.types?.includes("commit") ?? true)) contents.add(id);
  // A partial clone asks for these by id precisely because having the commits does not mean having them.
  const isWanted = (id: ObjectId): boolean => filter !== undefined || !contents.known.has(id);
  for (const id of [...included.tag, ...included.blob].filter(isWanted)) contents.add(id);
  for (const tree of included.tree.filter(isWanted)) await collector.include(tree, true);
  for (const { tree } of commits) {
    await collector.include(tree, false);
    onProgress?.({ phase: "counting", done: contents.ids.size, total: 0 });
  }

  const followed = (options.tags ?? [])
    .filter(({ peeled }) => peeled && contents.ids.has(peeled))
    .map(({ id }) => id);
  for (const id of (await sortByType(objects, followed, undefined, signal)).tag) contents.add(id);
  if (options.thin) await collector.offerBases(edge.slice(0, MOST_BASE_TREES).map(({ tree }) => tree));
  onProgress?.({ phase: "counting", done: contents.ids.size, total: contents.ids.size });
  return contents;
}

/** The objects by type, with whatever the tags among them lead to. */
export async function sortByType(
  objects: ObjectReader,
  ids: readonly ObjectId[],
  onMissing: SelectOptions["onMissing"],
  signal: AbortSignal | undefined,
): Promise<Record<ObjectType, ObjectId[]>> {
  const sorted: Record<ObjectType, ObjectId[]> = { commit: [], tree: [], blob: [], tag: [] };
  const pending = new Set(ids);
  for (const id of pending) {
    const header = await (onMissing ? objects.readHeader(id) : requireHeader(objects, id));
    if (header) sorted[header.type].push(id);
    else onMissing?.(id);
    if (header?.type === "tag")
      pending.add(decodeTag((await requireObject(objects, id)).content, objects.hash).object);
    await checkpoint(signal);
  }
  return sorted;
}

/**
 * What `include` needs and the store lacks. The walk stops at what `exclude` reaches, which is taken to be
 * complete, as the values of refs are.
 */
export async function findMissingObjects(
  history: History,
  options: Pick<SelectOptions, "include" | "exclude" | "excludeTips" | "filter" | "signal">,
): Promise<{ id: ObjectId; type?: ObjectType }[]> {
  const missing = new Map<ObjectId, { id: ObjectId; type?: ObjectType }>();
  await selectObjects(history, { ...options, onMissing: (id, type) => missing.set(id, { id, type }) });
  return [...missing.values()];
}
