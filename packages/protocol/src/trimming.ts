import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { keyed, splitWord, unexpected, wireId } from "./lines.ts";

/** What a fetch leaves out. The lines are the same in every protocol version. */
export interface Trimming {
  /** The client's commits whose parents it does not have. */
  readonly shallow?: readonly ObjectId[];
  /** How many commits to send from each tip. */
  readonly deepen?: number;
  /** Send no commit older than this, in seconds since 1970. */
  readonly deepenSince?: number;
  /** Send no commit that these refs reach. */
  readonly deepenNot?: readonly string[];
  /** As `blob:none`. */
  readonly filter?: string;
}

export function trimmingLines({ shallow, deepen, deepenSince, deepenNot, filter }: Trimming): string[] {
  return [
    ...keyed("shallow", shallow),
    ...keyed("deepen", [deepen]),
    ...keyed("deepen-since", [deepenSince]),
    ...keyed("deepen-not", deepenNot),
    ...keyed("filter", [filter]),
  ];
}

/** The server's answer to a request for less than the whole history. */
export interface ShallowUpdate {
  /** The commits that are sent without their parents. */
  readonly shallow: readonly ObjectId[];
  /** The client's shallow commits whose parents are now sent. */
  readonly unshallow: readonly ObjectId[];
}

export function parseShallowUpdate(lines: readonly string[], hash: HashAlgorithm): ShallowUpdate {
  const update = { shallow: [] as ObjectId[], unshallow: [] as ObjectId[] };
  for (const line of lines) {
    const [keyword, id] = splitWord(line);
    if (keyword !== "shallow" && keyword !== "unshallow") throw unexpected(line, "the shallow list");
    update[keyword].push(wireId(id, hash));
  }
  return update;
}
