import { decodeText, GitError } from "@packwire/bytes";
import { type HashAlgorithm, idLength, isObjectType, type ObjectType } from "@packwire/oid";
import type { RawObject } from "./raw-object.ts";
import { TreeCursor } from "./tree/cursor.ts";
import { typeOfMode } from "./tree/mode.ts";

/** Receives the type that a link expects, and its raw id at `offset`. `bytes` is valid during the call. */
type LinkVisitor = (type: ObjectType, bytes: Uint8Array, offset: number) => void;

/**
 * Visits each object that this one needs: a commit's tree and parents, a tree's entries, a tag's target.
 * Gitlinks are left out, as they name commits of other repositories.
 */
export function forEachLink({ type, content }: RawObject, hash: HashAlgorithm, visit: LinkVisitor): void {
  if (type === "tree") {
    for (const cursor = new TreeCursor(content, hash); cursor.next(); ) {
      const linked = typeOfMode(cursor.mode);
      if (linked !== "commit") visit(linked, content, cursor.idStart);
    }
  } else if (type === "commit") {
    let position = readIdLine(content, 0, "tree ", hash);
    if (position < 0) throw new GitError("corrupt-object", "the commit does not start with a tree line");
    for (let linked: ObjectType = "tree"; position >= 0; linked = "commit") {
      visit(linked, rawId, 0);
      position = readIdLine(content, position, "parent ", hash);
    }
  } else if (type === "tag") {
    const position = readIdLine(content, 0, "object ", hash);
    const [, linked = ""] =
      /^type (\w+)\ntag(?: |\n|$)/.exec(decodeText(content.subarray(position, position + 16))) ?? [];
    if (position < 0 || !isObjectType(linked))
      throw new GitError("corrupt-object", "the tag does not start with object, type and tag lines");
    visit(linked, rawId, 0);
  }
}

const rawId = /* @__PURE__ */ new Uint8Array(32);

/** Reads `<prefix><hex id>\n` into `rawId`, and returns where the next line starts, or -1 for another prefix. */
function readIdLine(content: Uint8Array, start: number, prefix: string, hash: HashAlgorithm): number {
  let position = start;
  for (let i = 0; i < prefix.length; i++) {
    if (content[position++] !== prefix.charCodeAt(i)) return -1;
  }
  let faults = 0;
  for (let i = 0, length = idLength(hash); i < length; i++) {
    const byte = (hexValue(content[position++]) << 4) | hexValue(content[position++]);
    rawId[i] = byte;
    faults |= byte;
  }
  if (faults < 0 || content[position] !== 0x0a) {
    throw new GitError("corrupt-object", `the ${prefix}line at byte ${start} holds no ${hash} id`);
  }
  return position + 1;
}

function hexValue(code = 0): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : -1;
}
