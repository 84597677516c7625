import { decodeText, encodeText } from "@packwire/bytes";
import { formatIdentity, type Identity, parseIdentity } from "@packwire/identity";
import { type HashAlgorithm, isId, type ObjectId } from "@packwire/oid";

/** One change of a ref. The zero id stands for "did not exist". */
export interface ReflogEntry {
  readonly oldId: ObjectId;
  readonly newId: ObjectId;
  readonly committer: Identity;
  readonly message: string;
}

/** As in git, each run of white space becomes a space, so that a message cannot start another line. */
export function tidyReflogMessage(message: string): string {
  return message.replace(/[ \t\r\n\0]+/g, " ").replace(/^ | $/g, "");
}

/** One line. */
export function encodeReflogEntry({ oldId, newId, committer, message }: ReflogEntry): Uint8Array {
  const tidy = tidyReflogMessage(message);
  return encodeText(`${oldId} ${newId} ${formatIdentity(committer)}${tidy && `\t${tidy}`}\n`);
}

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
