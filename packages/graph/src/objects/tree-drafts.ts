import { buildTree, encodeTree, type TreeEntry } from "@packwire/object";
import { hashObject, type ObjectId, parseId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter } from "@packwire/store";
import { checkTree, type TreeCheckOptions } from "./tree-checks.ts";

/** Holds new trees back until the whole is checked, because `git fsck` fails on a bad one even if nothing leads to it. */
export class TreeDrafts {
  readonly #objects: ObjectReader & ObjectWriter;
  readonly #drafts = new Map<ObjectId, Uint8Array>();

  constructor(objects: ObjectReader & ObjectWriter) {
    this.#objects = objects;
  }

  /** The id that a tree of these entries will have. */
  add(entries: Iterable<TreeEntry>): ObjectId {
    const { hash } = this.#objects;
    const tree = buildTree(entries);
    for (const entry of tree) parseId(entry.id, hash);
    const content = encodeTree(tree);
    const id = hashObject("tree", content, hash);
    this.#drafts.set(id, content);
    return id;
  }

  /** Checks the outermost tree, and stores them all. */
  async store(root: ObjectId, options: Omit<TreeCheckOptions, "drafts">): Promise<ObjectId> {
    await checkTree(this.#objects, root, { ...options, drafts: this.#drafts });
    for (const content of this.#drafts.values()) await this.#objects.write({ type: "tree", content });
    return root;
  }
}
