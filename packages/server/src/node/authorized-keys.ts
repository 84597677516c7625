import { GitError, quote } from "@packwire/bytes";
import { typedLines } from "@packwire/protocol/internal";

/** These only take away what this server never offers. */
const HARMLESS_OPTIONS = /^(?:(?:restrict|no-(?:pty|user-rc|(?:agent|port|x11)-forwarding))(?:,|$))*$/i;

/**
 * Reads OpenSSH's `authorized_keys`, as a map from each key, in the form of a login's, to its comment. An option
 * that would limit a key, such as `from=`, is refused: ignoring it would let the key do more than was meant.
 * With `onBadLine`, such a line, or one that is no key, is left out and the others count.
 */
export function parseAuthorizedKeys(
  file: Uint8Array,
  onBadLine?: (error: GitError) => void,
): Map<string, string> {
  const keys = new Map<string, string>();
  for (const [number, line] of typedLines(file)) {
    const [, options = "", type, base64 = "", comment = ""] =
      /^(?:(.*?)(?<!\s)\s+)??((?:ssh|ecdsa|sk)-\S+)\s+([A-Za-z0-9+/]+=*)(?:\s+(.*))?$/.exec(line) ?? [];
    const blob = Buffer.from(base64, "base64");
    const problem =
      !type || blob.toString("latin1", 4, 4 + type.length) !== type
        ? "is not a public key"
        : !HARMLESS_OPTIONS.test(options) && `has options that are not supported: ${quote(options)}`;
    const error =
      problem && new GitError("invalid-config", `line ${number} of the authorized keys ${problem}`);
    if (!error) keys.set(`${type} ${blob.toString("base64")}`, comment);
    else if (onBadLine) onBadLine(error);
    else throw error;
  }
  return keys;
}
