import type { Peer } from "@packwire/protocol";

/** Who reads which repository. The hooks are told the rest as they are of a fetch; `transport` is `local` by default. */
export interface ReadRequest<User = unknown> extends Partial<Peer> {
  readonly path: string;
  /** Someone whom the caller has identified, as `authenticate` would return them. Without one, `login` is authenticated. */
  readonly user?: User;
  readonly signal?: AbortSignal;
}

export interface WriteRequest<User = unknown> extends ReadRequest<User> {
  readonly pushOptions?: readonly string[];
  /** Hears what a pushing client would be shown. */
  readonly onMessage?: (text: string) => void;
}
