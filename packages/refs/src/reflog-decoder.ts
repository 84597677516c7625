import { decodeText } from "@packwire/bytes";
import { parseIdentity } from "@packwire/identity";
import { type HashAlgorithm, isId } from "@packwire/oid";
import type { ReflogEntry } from "./reflog.ts";

/** The entries, oldest first. As in git, a damaged or unfinished line is passed over. */
export function decodeReflog(content: Uint8Array, hash: HashAlgorithm): ReflogEntry[] {
  const entries: ReflogEntry[] = [];
  for (const line of decodeText(content).split("\n").slice(0, -1)) {
    const [, oldId = "", newId = "", who = "", message = ""] =
      /^(\w+) (\w+) ([^>]*> \d+ [+-]\d{4})\t?(.*)$/s.exec(line) ?? [];
    if (isId(oldId, hash) && isId(newId, hash))
      entries.push({ oldId, newId, committer: parseIdentity(who), message });
  }
  return entries;
}
