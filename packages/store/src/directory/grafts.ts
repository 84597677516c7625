import { decodeText, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { type HashAlgorithm, isId, type ObjectId } from "@packwire/oid";

/** Each line is a commit and its parents. As in git, a bad line is passed over, and a commit's first line counts. */
export async function readGraftFile(
  fs: FileSystem,
  path: string,
  hash: HashAlgorithm,
  onWarning: ((message: string) => void) | undefined,
): Promise<Map<ObjectId, ObjectId[]>> {
  const grafts = new Map<ObjectId, ObjectId[]>();
  for (const line of decodeText(await fs.readFile(path)).split("\n")) {
    if (/^#|^\s*$/.test(line)) continue;
    const ids = line.trimEnd().toLowerCase().split(/\s/);
    if (!ids.every((id) => isId(id, hash))) onWarning?.(`bad graft data: ${quote(line)}`);
    else if (!grafts.has(ids[0]!)) grafts.set(ids[0]!, ids.slice(1));
  }
  return grafts;
}
