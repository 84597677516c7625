import type { HashAlgorithm } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf } from "./lines.ts";
import { parseShallowUpdate, type ShallowUpdate } from "./trimming.ts";

export function shallowUpdateLines({ shallow, unshallow }: ShallowUpdate): string[] {
  return [...keyed("shallow", shallow), ...keyed("unshallow", unshallow)];
}

/** As v0 and v1 send it. In v2 it is part of a `FetchResponse`. */
export function encodeShallowUpdate(update: ShallowUpdate): Packet[] {
  return [...linePackets(shallowUpdateLines(update)), FLUSH];
}

export function decodeShallowUpdate(packets: readonly Packet[], hash: HashAlgorithm): ShallowUpdate {
  return parseShallowUpdate(linesOf(packets, "the shallow list"), hash);
}
