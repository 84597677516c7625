import { GitError, quote } from "@packwire/bytes";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf, splitWord, unexpected, wireId } from "./lines.ts";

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

/** Gathers the lines of a `Trimming` from among others. */
export class TrimmingReader {
  readonly value: {
    shallow?: ObjectId[];
    deepen?: number;
    deepenSince?: number;
    deepenNot?: string[];
    filter?: string;
  } = {};
  readonly #hash: HashAlgorithm;

  constructor(hash: HashAlgorithm) {
    this.#hash = hash;
  }

  /** False if the line is about something else. */
  take(keyword: string, argument: string): boolean {
    const { value } = this;
    switch (keyword) {
      case "shallow":
        value.shallow ??= [];
        value.shallow.push(wireId(argument, this.#hash));
        return true;
      case "deepen-not":
        value.deepenNot ??= [];
        value.deepenNot.push(argument);
        return true;
      case "deepen":
      case "deepen-since":
        if (!/^\d{1,15}$/.test(argument))
          throw new GitError("protocol", `${keyword} takes a number, not ${quote(argument)}`);
        value[keyword === "deepen" ? "deepen" : "deepenSince"] = Number(argument);
        return true;
      case "filter":
        value.filter = argument;
        return true;
      default:
        return false;
    }
  }
}

/** The server's answer to a request for less than the whole history. */
export interface ShallowUpdate {
  /** The commits that are sent without their parents. */
  readonly shallow: readonly ObjectId[];
  /** The client's shallow commits whose parents are now sent. */
  readonly unshallow: readonly ObjectId[];
}

export function shallowUpdateLines({ shallow, unshallow }: ShallowUpdate): string[] {
  return [...keyed("shallow", shallow), ...keyed("unshallow", unshallow)];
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

/** As v0 and v1 send it. In v2 it is part of a `FetchResponse`. */
export function encodeShallowUpdate(update: ShallowUpdate): Packet[] {
  return [...linePackets(shallowUpdateLines(update)), FLUSH];
}

export function decodeShallowUpdate(packets: readonly Packet[], hash: HashAlgorithm): ShallowUpdate {
  return parseShallowUpdate(linesOf(packets, "the shallow list"), hash);
}
