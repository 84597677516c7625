import { encodeText } from "@packwire/bytes";
import { formatIdentity, type Identity } from "@packwire/identity";
import type { ObjectId } from "@packwire/oid";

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
