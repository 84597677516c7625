import type { Peer } from "@packwire/protocol";
import { openToken, sealToken } from "@packwire/protocol/internal";
import type { Operation } from "./batch.ts";

/** What `git-lfs-authenticate` vouches for: that this peer asked for this repository. */
export interface Grant extends Pick<Peer, "transport" | "login"> {
  readonly path: string;
  readonly operation: Operation;
  /** In milliseconds since 1970. */
  readonly expires: number;
}

const PURPOSE = "lfs token";

export const sealGrant = (grant: Grant, secret: string): Promise<string> => sealToken(grant, PURPOSE, secret);

/** Undefined unless it was sealed with this secret, and has not expired. */
export async function openGrant(token: string, secret: string): Promise<Grant | undefined> {
  const grant = await openToken<Grant>(token, PURPOSE, secret);
  return grant && grant.expires > Date.now() ? grant : undefined;
}
