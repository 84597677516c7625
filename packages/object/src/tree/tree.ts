import { encodeText, GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, isId, writeId } from "@packwire/oid";
import { TreeCursor, type TreeEntry } from "./cursor.ts";

/** A directory: entries of `<octal mode> <name>\0<raw id>`. */
export type Tree = readonly TreeEntry[];

export function decodeTree(content: Uint8Array, hash: HashAlgorithm): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (const cursor = new TreeCursor(content, hash); cursor.next(); ) entries.push(cursor.entry());
  return entries;
}

/** Writes the entries in the order given. For a new tree, pass them through `buildTree` first. */
export function encodeTree(tree: Tree): Uint8Array {
  const heads = tree.map((entry) => {
    const { mode, name, id } = entry;
    if (!/^[^\0]+$/.test(name) || (mode & 0xffff) !== mode || !isId(id) || id.length !== tree[0]!.id.length) {
      throw new GitError(
        "invalid-argument",
        `invalid tree entry ${quote(`${mode.toString(8)} ${id} ${name}`)}`,
      );
    }
    return encodeText(`${modeDigits(entry)} ${name}\0`);
  });
  const content = new Uint8Array(
    heads.reduce((length, head) => length + head.length + tree[0]!.id.length / 2, 0),
  );
  let position = 0;
  for (const [index, head] of heads.entries()) {
    content.set(head, position);
    position = writeId(tree[index]!.id, content, position + head.length);
  }
  return content;
}

function modeDigits({ mode, rawMode = "" }: TreeEntry): string {
  const unchanged = /^[0-7]+$/.test(rawMode) && (Number.parseInt(rawMode.slice(-6), 8) & 0xffff) === mode;
  return unchanged ? rawMode : mode.toString(8);
}
