// A repository that a server makes unasked starts with guesses. `packwire.provisional` in its configuration says which
// are still open: `head` until a push brings a branch, and `hash`, which includes that, until a push says its hash.

import type { ConfigFile } from "@packwire/config";

export const PROVISIONAL = "packwire.provisional";

/** Marks the hash as settled. False if it already was. */
export function closeHash(file: ConfigFile): boolean {
  if (file.entries.findLast(({ key }) => key === PROVISIONAL)?.value !== "hash") return false;
  file.set(PROVISIONAL, "head");
  return true;
}
