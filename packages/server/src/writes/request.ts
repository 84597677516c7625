import type { Peer } from "@packwire/protocol";

/** Who changes which repository. The hooks are told the rest as they are of a push; `transport` is `local` by default. */
export interface WriteRequest<User = unknown> extends Partial<Peer> {
  readonly path: string;
  /** Someone whom the caller has identified, as `authenticate` would return them. Without one, `login` is authenticated. */
  readonly user?: User;
  readonly pushOptions?: readonly string[];
  /** Hears what a pushing client would be shown. */
  readonly onMessage?: (text: string) => void;
  readonly signal?: AbortSignal;
}
