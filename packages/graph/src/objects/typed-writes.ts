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
import { readCommit } from "@packwire/walk";
import { checkTree, checkWellFormed } from "./tree-checks.ts";
import { TreeDrafts } from "./tree-drafts.ts";

/** Returns an armoured, detached signature of the payload, as gpg or ssh-keygen make one. */
export type Signer = (payload: Uint8Array) => string | Promise<string>;

async function signatureBy(sign: Signer, payload: Uint8Array): Promise<string> {
  const signature = await sign(payload);
  if (typeof signature === "string" && signature !== "") return signature;
  throw new GitError("invalid-argument", "sign has to return an armoured signature");
}

export function writeBlob(objects: ObjectWriter, content: string | Uint8Array): Promise<ObjectId> {
  return objects.write({
    type: "blob",
    content: typeof content === "string" ? encodeText(content) : content,
  });
}

/** The entries may be in any order. Unsafe and repeated names are refused, and so is what a store that can be read lacks. */
export async function writeTree(objects: ObjectWriter, entries: Iterable<TreeEntry>): Promise<ObjectId> {
  if (!canRead(objects)) return objects.write({ type: "tree", content: encodeTree(buildTree(entries)) });
  const drafts = new TreeDrafts(objects);
  return drafts.store(drafts.add(entries), { shallow: true });
}

function canRead(objects: ObjectWriter): objects is ObjectReader & ObjectWriter {
  return "readHeader" in objects;
}

/** The parents have to be in the store, and so does all that the tree adds to theirs. It has to pass `git fsck --strict`. */
export async function writeCommit(
  objects: ObjectReader & ObjectWriter,
  commit: Commit,
  options: { sign?: Signer } = {},
): Promise<ObjectId> {
  const bases: ObjectId[] = [];
  for (const parent of commit.parents) bases.push((await readCommit(objects, parent)).tree);
  await checkTree(objects, commit.tree, { bases });
  return storeCommit(objects, commit, options);
}

/** `writeCommit`, for a tree that has just been checked. */
export async function storeCommit(
  objects: ObjectReader & ObjectWriter,
  commit: Commit,
  options: { sign?: Signer } = {},
): Promise<ObjectId> {
  if (commit.message.includes("\0"))
    throw new GitError("invalid-argument", "a commit message cannot hold a NUL byte");
  for (const parent of commit.parents) await requireHeader(objects, parent, "commit");
  let content = encodeCommit(commit);
  if (options.sign) {
    const name = objects.hash === "sha1" ? "gpgsig" : "gpgsig-sha256";
    const value = (await signatureBy(options.sign, content)).replace(/\n$/, "");
    content = encodeCommit({ ...commit, headers: [...(commit.headers ?? []), { name, value }] });
  }
  checkWellFormed(objects, { type: "commit", content });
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
    content = concatBytes([
      content,
      encodeText((await signatureBy(options.sign, content)).replace(/\n?$/, "\n")),
    ]);
  }
  checkWellFormed(objects, { type: "tag", content });
  return objects.write({ type: "tag", content });
}
