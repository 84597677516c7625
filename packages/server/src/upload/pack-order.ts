import type { ObjectId } from "@packwire/oid";
import type { Ref } from "@packwire/store";
import type { ObjectFilter } from "@packwire/walk";
import type { Cut } from "./shallow.ts";

/** What negotiation has settled. */
export interface PackOrder {
  readonly wants: readonly ObjectId[];
  readonly common: Iterable<ObjectId>;
  readonly cut: Cut;
  readonly filter: ObjectFilter | undefined;
  /** The tags that may be added to what they point at. */
  readonly tags: readonly Ref[];
  readonly thin: boolean;
  readonly ofsDeltas: boolean;
  readonly progress: boolean;
}
