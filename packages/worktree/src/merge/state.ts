import { decodeText, encodeText } from "@packwire/bytes";
import { LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { extractSignature, type Header } from "@packwire/object";
import { type ObjectId, parseId } from "@packwire/oid";
import { type DirectoryStore, type ObjectReader, requireObject } from "@packwire/store";

// A merge that is not yet committed is kept in git's own files, so that either program can finish it.

const FILES = [
  "MERGE_HEAD",
  "MERGE_MSG",
  "MERGE_MODE",
  "MERGE_RR",
  "AUTO_MERGE",
  "SQUASH_MSG",
  "CHERRY_PICK_HEAD",
  "REVERT_HEAD",
] as const;

export async function readStateFile(
  { fs, gitDir }: DirectoryStore,
  name: (typeof FILES)[number],
): Promise<string | undefined> {
  const content = (await fs.lstat(`${gitDir}/${name}`)) && (await ifExists(fs.readFile(`${gitDir}/${name}`)));
  return content && decodeText(content);
}

export function writeStateFile(
  { fs, gitDir }: DirectoryStore,
  name: (typeof FILES)[number],
  text: string,
): Promise<void> {
  return LockFile.replace(fs, `${gitDir}/${name}`, () => encodeText(text));
}

/** What is being merged into `HEAD`. None if no merge is under way. */
export async function readMergeHeads(store: DirectoryStore): Promise<ObjectId[]> {
  return ((await readStateFile(store, "MERGE_HEAD"))?.match(/\S+/g) ?? []).map((line) =>
    parseId(line, store.hash),
  );
}

export async function clearMergeState({ fs, gitDir, refs, refFormat }: DirectoryStore): Promise<void> {
  for (const name of refFormat === "files" ? [] : ["AUTO_MERGE", "CHERRY_PICK_HEAD", "REVERT_HEAD"])
    if (await refs.read(name)) await refs.update([{ name, value: null, noDeref: true }]);
  for (const name of FILES)
    if (await fs.lstat(`${gitDir}/${name}`)) await ifExists(fs.unlink(`${gitDir}/${name}`));
}

/** The headers that keep the signed ones among the merged tags. */
export async function mergeTagHeaders(objects: ObjectReader, heads: readonly ObjectId[]): Promise<Header[]> {
  const headers: Header[] = [];
  for (const id of heads) {
    const object = await requireObject(objects, id);
    if (object.type === "tag" && extractSignature(object, objects.hash))
      headers.push({ name: "mergetag", value: decodeText(object.content).replace(/\n$/, "") });
  }
  return headers;
}
