import { checkpoint, finishInTurns, inSlices, type OperationOptions } from "@packwire/bytes";
import { decodeTag } from "@packwire/object";
import { idToBytes, type ObjectId, type ObjectType } from "@packwire/oid";
import { PackContents } from "@packwire/packfile";
import { addToSelection, flatten, isSelected, type Selection, sizeOf } from "@packwire/packfile/internal";
import type { ObjectReader } from "@packwire/store";
import { requireHeader, requireObject } from "@packwire/store";
import type { CommitNode, History } from "../commits/history.ts";
import { findRange } from "../commits/range.ts";
import { BitmapCover } from "./bitmap-selection.ts";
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

/** Chooses what goes into a pack: commits from the newest, then tags, then each commit's trees and blobs. */
export async function selectObjects(history: History, options: SelectOptions): Promise<PackContents> {
  // A bitmap could say exactly what the receiver lacks, but that would be another answer than a walk's.
  return flatten(await select(history, options, !options.exclude?.length && !options.filter), options.signal);
}

/** `selectObjects` for a server. What a bitmap covers stays in bits, and leaves out all that the receiver has. */
export function selectToSend(history: History, options: SelectOptions): Promise<Selection> {
  return select(history, options, !options.filter?.treeDepth);
}

/** The commits to walk the trees of; the receiver's whose trees are left out; and those to take delta bases from. */
async function findCommits(
  history: History,
  wants: readonly CommitNode[],
  tips: readonly CommitNode[],
  cover: BitmapCover | undefined,
  { excludeTips, onMissing, signal }: SelectOptions,
): Promise<Record<"commits" | "edge" | "bases", readonly CommitNode[]>> {
  const withTips = (boundary: readonly CommitNode[]) => (excludeTips ? [...boundary, ...tips] : boundary);
  if (cover)
    return {
      commits: cover.commits,
      edge: withTips(cover.theirs),
      bases: cover.commits.length > 0 ? tips : [],
    };
  const { commits, boundary } = await findRange(history, wants, tips, {
    signal,
    onMissing: onMissing && ((id) => onMissing(id, "commit")),
  });
  const edge = withTips(boundary);
  return { commits, edge, bases: edge };
}

async function select(history: History, options: SelectOptions, mayUseBitmap: boolean): Promise<Selection> {
  const { objects } = history;
  const { exclude = [], filter, onMissing, onProgress, signal } = options;
  const excluded = await sortByType(objects, exclude, () => {}, signal);
  const included = await sortByType(objects, options.include, onMissing, signal);
  const [wants, tips] = [
    await readNodes(history, included.commit, signal),
    await readNodes(history, excluded.commit, signal),
  ];
  const fitsBitmap =
    wants.length > 0 && !onMissing && !history.isCut && (!filter || included.tree.length === 0);
  const cover = mayUseBitmap && fitsBitmap ? await BitmapCover.of(history, wants, tips, signal) : undefined;
  const { commits, edge, bases } = await findCommits(history, wants, tips, cover, options);

  const contents = new PackContents(objects.hash);
  const collector = new TreeCollector(objects, contents, { ...options, cover });
  for (const tree of [...edge.map(({ tree }) => tree), ...excluded.tree]) await collector.exclude(tree);
  for (const id of [...edge.map(({ id }) => id), ...excluded.tag, ...excluded.blob]) contents.known.add(id);

  const named = new Set(included.commit);
  const takesCommits = filter?.types?.includes("commit") ?? true;
  const taken = takesCommits ? commits : commits.filter(({ id }) => named.has(id));
  await finishInTurns(
    inSlices(taken.length, (index) => contents.add(taken[index]!.id)),
    signal,
  );
  // A partial clone asks for these by id precisely because having the commits does not mean having them.
  const isLacked = (id: ObjectId): boolean => !contents.known.has(id) && !cover?.isHad(idToBytes(id), 0);
  const isWanted = (id: ObjectId): boolean => filter !== undefined || isLacked(id);
  for (const id of cover && !takesCommits ? included.commit.filter(isLacked) : []) contents.add(id);
  for (const id of [...included.tag, ...included.blob].filter(isWanted)) contents.add(id);
  for (const tree of included.tree.filter(isWanted)) await collector.include(tree, true);
  for (const { tree } of commits) {
    await collector.include(tree, false);
    onProgress?.({ phase: "counting", done: contents.ids.size, total: 0 });
  }
  if (options.thin) await collector.offerBases(bases.slice(0, MOST_BASE_TREES).map(({ tree }) => tree));

  const selection = (await cover?.join(objects, contents, filter, signal)) ?? { contents };
  const followed = (options.tags ?? [])
    .filter(({ peeled }) => peeled && isSelected(selection, peeled))
    .map(({ id }) => id);
  for (const id of (await sortByType(objects, followed, undefined, signal)).tag)
    addToSelection(selection, id);
  const total = sizeOf(selection);
  onProgress?.({ phase: "counting", done: total, total });
  return selection;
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
