import { hostname, userInfo } from "node:os";
import type { Identity } from "@packwire/object";

/** The user's login name at this host, for `fallbackIdentity`. Undefined if the system has no name for them. */
export function systemIdentity(): Pick<Identity, "name" | "email"> | undefined {
  try {
    const { username } = userInfo();
    return { name: username, email: `${username}@${hostname()}` };
  } catch {
    return undefined;
  }
}
