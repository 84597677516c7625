import { checkpoint, isCheckpointDue } from "@packwire/bytes";
import { idLength, objectTypes } from "@packwire/oid";
import { hasBit, type PackBitmap, setBit } from "@packwire/pack-index";
import type { PackContents } from "@packwire/packfile";
import { forSameReceiver, type Selection } from "@packwire/packfile/internal";
import { type ObjectReader, requireHeader } from "@packwire/store";
import type { CommitNode, History } from "../commits/history.ts";
import { coverWithBitmaps } from "./bitmap-walk.ts";
import type { ObjectFilter } from "./filter.ts";

/** What a bitmap says of a request: the part of its pack that is wanted, and the commits that are left to walk. */
export class BitmapCover {
  /** The wanted commits that no bitmap covers, newest first. */
  readonly commits: readonly CommitNode[];
  /** The same for the receiver's. */
  readonly theirs: readonly CommitNode[];
  readonly #bitmap: PackBitmap;
  /** All that either side's commits reach. */
  readonly #reached: Uint32Array;
  readonly #had: Uint32Array;

  private constructor(bitmap: PackBitmap, wanted: Cover, had: Cover) {
    const theirs = new Set(had.uncovered.map(({ id }) => id));
    this.commits = wanted.uncovered.filter(({ id }) => !theirs.has(id));
    this.theirs = had.uncovered;
    this.#bitmap = bitmap;
    this.#reached = wanted.bits;
    this.#had = had.bits;
  }

  /** Undefined if the receiver has commits that are newer than the bitmap. Then little is wanted, and a walk is quicker. */
  static async of(
    history: History,
    wants: readonly CommitNode[],
    haves: readonly CommitNode[],
    signal: AbortSignal | undefined,
  ): Promise<BitmapCover | undefined> {
    const bitmap = await history.objects.bitmap?.();
    if (!bitmap || !haves.every(({ id }) => bitmap.ids.has(id))) return undefined;
    const had = await coverWithBitmaps(history, bitmap, haves, signal);
    return new BitmapCover(bitmap, await coverWithBitmaps(history, bitmap, wants, signal, had.bits), had);
  }

  isReached(bytes: Uint8Array, offset: number): boolean {
    return hasBit(this.#reached, this.#bitmap.ids.indexAt(bytes, offset));
  }

  isHad(bytes: Uint8Array, offset: number): boolean {
    return hasBit(this.#had, this.#bitmap.ids.indexAt(bytes, offset));
  }

  /** Joins what is covered to what was walked. All that the bitmap's pack has goes in the bits. */
  async join(
    objects: ObjectReader,
    walked: PackContents,
    filter: ObjectFilter = {},
    signal?: AbortSignal,
  ): Promise<Required<Selection>> {
    const { ids, pathHashes, packChecksum, types } = this.#bitmap;
    const length = idLength(ids.hash);
    const had = this.#had;
    for (let index = 0, { bytes, size } = walked.known; index < size; index++) {
      const rank = ids.indexAt(bytes, index * length);
      if (rank >= 0) setBit(had, rank);
    }
    const wanted = this.#reached.map((word, at) => word & ~had[at]!);
    for (const type of objectTypes)
      if (leavesOut(filter, type))
        for (let at = 0; at < wanted.length; at++) wanted[at]! &= ~types[type][at]!;
    if (filter.blobLimit) await this.#dropLarge(objects, wanted, filter.blobLimit, signal);

    const contents = forSameReceiver(walked);
    for (let index = 0, { bytes, size } = walked.ids; index < size; index++) {
      const rank = ids.indexAt(bytes, index * length);
      if (rank >= 0) setBit(wanted, rank);
      else contents.addAt(bytes, index * length, walked.pathHashes[index]!);
    }
    return { contents, stored: { packChecksum, ids, pathHashes, wanted, had } };
  }

  async #dropLarge(
    objects: ObjectReader,
    wanted: Uint32Array,
    limit: number,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const { ids, types } = this.#bitmap;
    for (let rank = 0, { bytes } = ids; rank < ids.size; rank++) {
      if (!hasBit(wanted, rank) || !hasBit(types.blob, rank)) continue;
      const { size } =
        objects.atHand?.readHeader(bytes, rank * idLength(ids.hash)) ??
        (await requireHeader(objects, ids.at(rank)!));
      if (size >= limit) wanted[rank >>> 5]! &= ~(1 << rank);
      if (isCheckpointDue(signal)) await checkpoint(signal);
    }
  }
}

type Cover = Awaited<ReturnType<typeof coverWithBitmaps>>;

function leavesOut(
  { types = objectTypes, blobLimit, treeDepth }: ObjectFilter,
  type: (typeof objectTypes)[number],
): boolean {
  return (
    !types.includes(type) ||
    (type === "blob" && blobLimit === 0) ||
    (treeDepth === 0 && (type === "tree" || type === "blob"))
  );
}
