import type { CapabilityList } from "@packwire/capabilities";
import type { KnownObjects } from "./known-objects.ts";
import type { Dialect } from "./reply.ts";

/** What is learnt of a server before it is fuzzed. */
export interface Survey {
  /** A dialect is absent if the server does not speak it, or pushing is not allowed. */
  readonly advertised: Partial<Record<Dialect, CapabilityList>>;
  readonly stateless: boolean;
  readonly refs: ReadonlyMap<string, string>;
  /** The ids that annotated tags lead to, by the tags' names. */
  readonly peeled: ReadonlyMap<string, string>;
  /** The branch that most requests ask for. */
  readonly head: string | undefined;
  readonly known: KnownObjects;
  /** Its own history is cut short, at these commits. */
  readonly shallow: readonly string[];
  /** It is a program that ended with status 0 and no answer to a plain fetch, so only crashes and hangs say anything. */
  readonly isMute: boolean;
  /** It gave a reason on the wire for refusing each of several bad requests. Git gives none for most. */
  readonly explains: boolean;
}
