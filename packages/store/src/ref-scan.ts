import type { NameRange } from "@packwire/refs";
import type { Ref, RefStore } from "./refs.ts";

/** What `list` would give of some ranges below `refs/`, which are in order and apart, a batch at a time. */
type Scan = (ranges: readonly NameRange[], peel: boolean) => AsyncIterable<readonly Ref[]>;

/** A scan belongs to a `list` function and not to its store, so that a wrapper which replaces `list` is never bypassed. */
export const scans: WeakMap<RefStore["list"], Scan> = /* @__PURE__ */ new WeakMap();

export function withScan(list: RefStore["list"], scan: Scan): RefStore["list"] {
  scans.set(list, scan);
  return list;
}
