import { concatBytes, encodeText, GitError } from "@packwire/bytes";
import {
  buildTree,
  type Commit,
  encodeCommit,
  encodeTag,
  encodeTree,
  type Tag,
  type TreeEntry,
} from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, type ObjectWriter, requireHeader } from "@packwire/store";

/** Returns an armoured, detached signature of the payload, as gpg or ssh-keygen make one. */
export type Signer = (payload: Uint8Array) => string | Promise<string>;

export function writeBlob(objects: ObjectWriter, content: string | Uint8Array): Promise<ObjectId> {
  return objects.write({
    type: "blob",
    content: typeof content === "string" ? encodeText(content) : content,
  });
}

/** The entries may be in any order. Unsafe and repeated names are refused. */
export async function writeTree(objects: ObjectWriter, entries: Iterable<TreeEntry>): Promise<ObjectId> {
  return objects.write({ type: "tree", content: encodeTree(buildTree(entries)) });
}

/** The tree and the parents have to be in the store. */
export async function writeCommit(
  objects: ObjectReader & ObjectWriter,
  commit: Commit,
  options: { sign?: Signer } = {},
): Promise<ObjectId> {
  if (commit.message.includes("\0"))
    throw new GitError("invalid-argument", "a commit message cannot hold a NUL byte");
  await requireHeader(objects, commit.tree, "tree");
  for (const parent of commit.parents) await requireHeader(objects, parent, "commit");
  let content = encodeCommit(commit);
  if (options.sign) {
    const name = objects.hash === "sha1" ? "gpgsig" : "gpgsig-sha256";
    const value = (await options.sign(content)).replace(/\n$/, "");
    content = encodeCommit({ ...commit, headers: [...(commit.headers ?? []), { name, value }] });
  }
  return objects.write({ type: "commit", content });
}

/** Stores an annotated tag, whose object has to be in the store. It makes no ref. */
export async function writeTag(
  objects: ObjectReader & ObjectWriter,
  tag: Tag,
  options: { sign?: Signer } = {},
): Promise<ObjectId> {
  await requireHeader(objects, tag.object, tag.objectType);
  let content = encodeTag(tag);
  if (options.sign) {
    // The signature has to start on a line of its own.
    content = encodeTag({ ...tag, message: tag.message.replace(/[^\n]$/, "$&\n") });
    content = concatBytes([content, encodeText((await options.sign(content)).replace(/\n?$/, "\n"))]);
  }
  return objects.write({ type: "tag", content });
}
