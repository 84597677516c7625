import { limitExceeded } from "@packwire/bytes";
import { DEFAULT_MAX_OBJECT_SIZE } from "@packwire/object";

export interface PackLimits {
  /** The largest object, delta or delta base to hold in memory. Default: 1 GiB. Streamed blobs have no limit. */
  maxObjectSize?: number;
  /** The longest chain of deltas. Default: 10,000. */
  maxDeltaDepth?: number;
}

export function withDefaults(limits: PackLimits): Required<PackLimits> {
  return {
    maxObjectSize: limits.maxObjectSize ?? DEFAULT_MAX_OBJECT_SIZE,
    maxDeltaDepth: limits.maxDeltaDepth ?? 10_000,
  };
}

export function checkSize(size: number, { maxObjectSize }: Required<PackLimits>): void {
  if (size > maxObjectSize) throw limitExceeded(`an object of ${size} bytes`, "maxObjectSize", maxObjectSize);
}

export function checkDepth(depth: number, { maxDeltaDepth }: Required<PackLimits>): void {
  if (depth > maxDeltaDepth) throw limitExceeded("the delta chain", "maxDeltaDepth", maxDeltaDepth);
}
