import { GitError, quote } from "@packwire/bytes";
import { typedLines } from "@packwire/protocol/internal";

/** These only take away what this server never offers. */
const HARMLESS_OPTIONS = /^(?:(?:restrict|no-(?:pty|user-rc|(?:agent|port|x11)-forwarding))(?:,|$))*$/i;

/**
 * Reads OpenSSH's `authorized_keys`, as a map from each key, in the form of a login's, to its comment. An option
 * that would limit a key, such as `from=`, is refused: ignoring it would let the key do more than was meant.
 */
export function parseAuthorizedKeys(file: Uint8Array): Map<string, string> {
  const keys = new Map<string, string>();
  for (const [number, line] of typedLines(file)) {
    const [, options = "", type, base64 = "", comment = ""] =
      /^(?:(.*?)\s+)??((?:ssh|ecdsa|sk)-\S+)\s+([A-Za-z0-9+/]+=*)(?:\s+(.*))?$/.exec(line) ?? [];
    const blob = Buffer.from(base64, "base64");
    const problem = (text: string): GitError =>
      new GitError("invalid-config", `line ${number} of the authorized keys ${text}`);
    if (!type || blob.toString("latin1", 4, 4 + type.length) !== type) throw problem("is not a public key");
    if (!HARMLESS_OPTIONS.test(options))
      throw problem(`has options that are not supported: ${quote(options)}`);
    keys.set(`${type} ${blob.toString("base64")}`, comment);
  }
  return keys;
}
