import { concatBytes, encodeText } from "@packwire/bytes";
import { hashObject, idToBytes, type ObjectId, type ObjectType } from "@packwire/oid";
import { createDelta } from "@packwire/packfile";
import type { Random } from "../../mutators/random.ts";
import { craftPack, type RawEntry } from "../../pack-builder.ts";
import type { Ground } from "./landmarks.ts";

/** Pushes go to refs below this. */
export const SCRATCH = "refs/heads/packwire-fuzz/";
/** It is at the tip while the fuzzer runs, to be updated and deleted. */
export const SCRATCH_BRANCH: string = `${SCRATCH}base`;
export const IDENTITY = "Fuzz <fuzz@example.com> 1700000000 +0000";

export const createCommand = ({ zero }: Ground, id: string, name = "new"): string =>
  `${zero} ${id} ${SCRATCH}${name}`;

export const updateCommand = ({ tip }: Ground, id: string, oldId: string = tip): string =>
  `${oldId} ${id} ${SCRATCH_BRANCH}`;

export type Entry = RawEntry & { readonly data: Uint8Array };
export type Storage = "whole" | "ofs-delta" | "ref-delta" | "thin";

/** Changes to a new commit. Each is given what would have been there. */
export interface Oddities {
  blob?: (content: Uint8Array) => Uint8Array;
  tree?: (entry: (mode: string, name: string, id?: string) => Uint8Array) => Uint8Array[];
  commit?: (text: string) => string;
}

/** A commit on the tip with two files, and its pack: the commit, its tree and the blobs. No other push has these objects. */
export function newHistory(
  { known, tip, blob, absent }: Ground,
  random: Random,
  storage: Storage = "whole",
  oddities: Oddities = {},
): { id: string; entries: Entry[]; pack: Uint8Array } {
  const idOf = (type: ObjectType, content: Uint8Array): string => hashObject(type, content, known.hash);
  const salt = `${random.seed()} ${random.seed()}\n`;
  const first = encodeText(salt.repeat(8));
  const outside =
    storage === "thin" && known.get(blob)?.type === "blob" ? known.get(blob)!.content : undefined;
  const grown = concatBytes([(outside ?? first).subarray(0, 4096), encodeText(salt)]);
  const second = oddities.blob?.(grown) ?? grown;
  const entry = (mode: string, name: string, id = idOf("blob", first)): Uint8Array =>
    concatBytes([encodeText(`${mode} ${name}\0`), idToBytes(id as ObjectId)]);
  const tree = concatBytes(
    oddities.tree?.(entry) ?? [entry("100644", "a"), entry("100644", "b", idOf("blob", second))],
  );
  const text = `tree ${idOf("tree", tree)}\n${tip === absent ? "" : `parent ${tip}\n`}author ${IDENTITY}\ncommitter ${IDENTITY}\n\n${salt}`;
  const commit = encodeText(oddities.commit?.(text) ?? text);
  const base = outside ? blob : storage === "ofs-delta" ? 2 : idOf("blob", first);
  const entries: Entry[] = [
    { type: "commit", data: commit },
    { type: "tree", data: tree },
    { type: "blob", data: first },
    storage === "whole"
      ? { type: "blob", data: second }
      : { base, data: createDelta(outside ?? first, second) },
  ];
  return { id: idOf("commit", commit), entries, pack: craftPack(entries, known.hash) };
}
