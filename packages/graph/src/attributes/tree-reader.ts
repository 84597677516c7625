import { TreeCursor, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";
import { readBlob } from "@packwire/walk";
import type { AttributesReader } from "./load.ts";

/** All that matters of a tree here. */
interface Directory {
  /** Empty, or ending in a slash. */
  readonly path: string;
  readonly subtrees: ReadonlyMap<string, ObjectId>;
  readonly attributes: ObjectId | undefined;
}

const FILE_NAME = ".gitattributes";
const DOT = 0x2e;

async function readDirectory(objects: ObjectReader, id: ObjectId, path: string): Promise<Directory> {
  const { content } = await requireObject(objects, id, "tree");
  const subtrees = new Map<string, ObjectId>();
  let attributes: ObjectId | undefined;
  for (const cursor = new TreeCursor(content, objects.hash); cursor.next(); ) {
    const type = typeOfMode(cursor.mode);
    if (type !== "tree" && content[cursor.nameStart] !== DOT) continue;
    const { name, id } = cursor.entry();
    if (type === "tree") subtrees.set(name, id);
    else if (type === "blob" && name === FILE_NAME) attributes = id;
  }
  return { path, subtrees, attributes };
}

/** Reads a tree's `.gitattributes` files. It remembers the way to the last, so that a walk reads each tree once. */
export function readerOfTree(objects: ObjectReader, tree: ObjectId): AttributesReader {
  let lastWay: readonly Directory[] = [];
  return async (file) => {
    const way = lastWay.filter(({ path }) => file.startsWith(path));
    if (way.length === 0) way.push(await readDirectory(objects, tree, ""));
    for (const name of file.split("/").slice(way.length - 1, -1)) {
      const { path, subtrees } = way.at(-1)!;
      const id = subtrees.get(name);
      if (!id) return undefined;
      way.push(await readDirectory(objects, id, `${path}${name}/`));
    }
    lastWay = way;
    const { attributes } = way.at(-1)!;
    return attributes && readBlob(objects, attributes);
  };
}
