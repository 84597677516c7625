import type { ObjectId } from "@packwire/oid";
import { keyed } from "../lines.ts";
import { type Trimming, trimmingLines } from "../trimming.ts";

export interface FetchArguments extends Trimming {
  readonly wants: readonly ObjectId[];
  /** Refs to send as they are when the pack is made. */
  readonly wantRefs?: readonly string[];
  readonly haves?: readonly ObjectId[];
  /** Ends the negotiation: the server answers with a pack. */
  readonly done?: boolean;
  readonly thinPack?: boolean;
  readonly noProgress?: boolean;
  readonly includeTag?: boolean;
  readonly ofsDelta?: boolean;
  /** `deepen` counts from the client's shallow commits, not from the tips. */
  readonly deepenRelative?: boolean;
  readonly sidebandAll?: boolean;
  readonly waitForDone?: boolean;
  /** The URI schemes by which the client would download part of the answer. Git heeds it only with `sidebandAll`. */
  readonly packfileUris?: readonly string[];
}

export const FETCH_FLAGS = [
  ["thin-pack", "thinPack"],
  ["no-progress", "noProgress"],
  ["include-tag", "includeTag"],
  ["ofs-delta", "ofsDelta"],
  ["deepen-relative", "deepenRelative"],
  ["sideband-all", "sidebandAll"],
  ["wait-for-done", "waitForDone"],
] as const;

export function encodeFetchArguments(request: FetchArguments): string[] {
  return [
    ...FETCH_FLAGS.flatMap(([line, field]) => (request[field] ? [line] : [])),
    ...trimmingLines(request),
    ...keyed("packfile-uris", [request.packfileUris?.join() || undefined]),
    ...keyed("want", request.wants),
    ...keyed("want-ref", request.wantRefs),
    ...keyed("have", request.haves),
    ...(request.done ? ["done"] : []),
  ];
}
