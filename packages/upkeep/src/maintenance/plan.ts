// What a repository needs, as a function of what was measured. Nothing here does any work.

export interface PackFacts {
  readonly name: string;
  /** In bytes. */
  readonly size: number;
  /** Roughly how many objects it has. */
  readonly count: number;
  /** When it arrived, in seconds. */
  readonly time: number;
  readonly hasBitmap?: boolean;
  /** From a partial clone's remote. It is merged only with its like. */
  readonly isPromisor?: boolean;
  /** A fork lists it too, so rewriting it doubles the space that it takes. */
  readonly isShared?: boolean;
}

export interface RepositoryFacts {
  /** Those that may be replaced: none that is kept, is too big, or holds what nothing reaches. */
  readonly packs: readonly PackFacts[];
  readonly looseObjects: number;
  readonly looseRefs: number;
  /** Of the file of packed refs, in bytes. */
  readonly packedRefsSize: number;
  /** Whether a rewrite would write a bitmap. */
  readonly takesBitmap: boolean;
  /** Whether it could be given a commit graph on its own, and has none. */
  readonly lacksGraph: boolean;
}

/** Work starts once there are more than these. */
export interface Limits {
  readonly packs: number;
  readonly looseObjects: number;
  readonly looseRefs: number;
  /** Each pack that is left is at least this many times as large as all of the smaller ones. */
  readonly factor: number;
  /** Whether a large pack that has just arrived gets its bitmap without waiting for more. */
  readonly isEager: boolean;
}

export interface Plan {
  readonly packRefs: boolean;
  /** The packs of each group become one. */
  readonly merges: readonly { readonly packs: readonly string[]; readonly takesLoose: boolean }[];
  /** Whether all that is reachable goes in one pack, with a bitmap and a commit graph. The merges are then a fallback. */
  readonly rewrite: boolean;
  readonly writeGraph: boolean;
}

/** The largest pack is rewritten once the rest comes to this part of it, so each byte is written about nine times in all. */
const REWRITE_SHARE = 1 / 8;
const SHARED_REWRITE_SHARE = 1 / 2;
/** Below these, a walk is about as quick as a bitmap. */
const SMALL_SIZE = 2 ** 20;
const SMALL_COUNT = 10_000;
/** Packing rewrites every packed ref, so each that is loose has to pay for this much of that. */
const PACKED_BYTES_PER_LOOSE_REF = 16_384;
const MOST_LEFT = 8;

const sum = (packs: readonly PackFacts[], key: "size" | "count"): number =>
  packs.reduce((total, pack) => total + pack[key], 0);

/** The smallest packs, as few as leave a geometric series of at most `most`. They come in rising order of size. */
function chooseMerged(packs: readonly PackFacts[], factor: number, most: number): string[] {
  let [count, below] = [packs.length - most + 1, 0];
  for (const [index, { size }] of packs.entries()) {
    if (size < below * factor) count = Math.max(count, index + 1);
    below += size;
  }
  return packs.slice(0, count > 1 ? count : 0).map(({ name }) => name);
}

function isOutgrown(largest: PackFacts, rest: readonly PackFacts[], looseObjects: number): boolean {
  const share = largest.isShared ? SHARED_REWRITE_SHARE : REWRITE_SHARE;
  return (
    sum(rest, "size") >= largest.size * share ||
    sum(rest, "count") + looseObjects >= Math.max(largest.count * share, SMALL_COUNT)
  );
}

export function planUpkeep(facts: RepositoryFacts, limits: Limits): Plan {
  const { looseObjects, looseRefs, packedRefsSize, takesBitmap } = facts;
  const packRefs =
    looseRefs > (limits.looseRefs && Math.max(limits.looseRefs, packedRefsSize / PACKED_BYTES_PER_LOOSE_REF));
  const packs = facts.packs.toSorted((a, b) => a.size - b.size);
  const own = packs.filter(({ isPromisor }) => !isPromisor);
  const [largest, rest] = [own.at(-1), own.slice(0, -1)];
  const lacksBitmap = takesBitmap && largest !== undefined && !largest.hasBitmap && !largest.isShared;

  const isCrowded = packs.length > limits.packs;
  if (!isCrowded && looseObjects <= limits.looseObjects) {
    const isImport =
      lacksBitmap && largest.size >= SMALL_SIZE && rest.every(({ time }) => time < largest.time);
    return { packRefs, merges: [], rewrite: limits.isEager && isImport, writeGraph: false };
  }

  const most = Math.max(Math.min(Math.floor(limits.packs / 2), MOST_LEFT), limits.packs > 0 ? 1 : MOST_LEFT);
  const promised = packs.filter(({ isPromisor }) => isPromisor);
  const merges = [
    { packs: chooseMerged(own, limits.factor, most), takesLoose: looseObjects > 0 },
    { packs: chooseMerged(promised, limits.factor, most), takesLoose: false },
  ].filter(({ packs, takesLoose }) => takesLoose || packs.length > 0);
  // A partial clone is never rewritten unasked: most of it would stay where it is.
  const rewrite =
    promised.length === 0 && (!largest || lacksBitmap || isOutgrown(largest, rest, looseObjects));
  return { packRefs, merges, rewrite, writeGraph: facts.lacksGraph && !rewrite };
}

export const isIdle = ({ packRefs, merges, rewrite, writeGraph }: Plan): boolean =>
  !packRefs && !rewrite && !writeGraph && merges.length === 0;
