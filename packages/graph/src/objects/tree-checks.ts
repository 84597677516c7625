import { checkpoint, GitError, quote } from "@packwire/bytes";
import {
  checkObject,
  decodeTree,
  type FsckOptions,
  type FsckProblem,
  findSettingsFiles,
  type RawObject,
  type TreeEntry,
  typeOfMode,
} from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";
import { checkSettingsFile } from "@packwire/store/internal";
import { readTree } from "@packwire/walk";

// What a server checks of a push is checked here of whatever is written, so that no history is made that cannot be sent.

/** A directory with padded modes is harmless, and old histories have them to be copied. */
const STRICT: FsckOptions = { strict: true, severities: { zeroPaddedFilemode: "ignore" } };

function refuseErrors(what: string, problems: readonly FsckProblem[]): void {
  const problem = problems.find(({ severity }) => severity === "error");
  if (problem) throw new GitError("fsck", `refusing to write ${what}: ${problem.id}: ${problem.message}`);
}

/** Fails with `fsck` unless the object, taken alone, passes `git fsck --strict`. */
export function checkWellFormed({ hash }: Pick<ObjectReader, "hash">, object: RawObject): void {
  refuseErrors(`a ${object.type}`, checkObject(object, hash, STRICT));
}

export interface TreeCheckOptions {
  /** Trees that are taken to be sound. What they have is not looked for, which a partial clone may lack. */
  readonly bases?: readonly (ObjectId | undefined)[];
  /** The content of the trees that are not stored yet. */
  readonly drafts?: ReadonlyMap<ObjectId, Uint8Array>;
  /** Takes a stored tree's contents on trust. */
  readonly shallow?: boolean;
}

/** Fails unless all that is new in a tree is well-formed, stored, and of the type that its mode says. */
export async function checkTree(
  objects: ObjectReader,
  root: ObjectId,
  { bases = [], drafts, shallow }: TreeCheckOptions,
): Promise<void> {
  const keyOf = ({ mode, id }: TreeEntry): string => typeOfMode(mode) + id;
  const sound = new Set<string>();
  const links: (TreeEntry & { path: string })[] = [];
  const pending = bases.includes(root)
    ? []
    : [{ id: root, prefix: "", olds: bases.flatMap((id) => id ?? []) }];
  for (const { id, prefix, olds } of pending) {
    const content = drafts?.get(id) ?? (await requireObject(objects, id, "tree")).content;
    checkWellFormed(objects, { type: "tree", content });
    const before = new Map<string, TreeEntry[]>();
    for (const old of olds) {
      for (const entry of await readTree(objects, old)) {
        sound.add(keyOf(entry));
        before.set(entry.name, [...(before.get(entry.name) ?? []), entry]);
      }
    }
    const settingsFiles = findSettingsFiles(content, objects.hash);
    for (const entry of decodeTree(content, objects.hash)) {
      const namesakes = before.get(entry.name) ?? [];
      if (namesakes.some((old) => keyOf(old) === keyOf(entry))) continue;
      const [type, path] = [typeOfMode(entry.mode), prefix + entry.name];
      for (const file of settingsFiles.filter((file) => file.id === entry.id))
        refuseErrors(quote(`${prefix}.${file.kind}`), await checkSettingsFile(objects, file, STRICT));
      if (type === "commit" || sound.has(keyOf(entry))) continue;
      if (type === "blob" || (shallow && !drafts?.has(entry.id))) links.push({ ...entry, path });
      else {
        sound.add(keyOf(entry));
        const inner = namesakes.filter(({ mode }) => typeOfMode(mode) === "tree").map((old) => old.id);
        pending.push({ id: entry.id, prefix: `${path}/`, olds: inner });
      }
    }
    await checkpoint(undefined);
  }

  const unknown = links.filter((link) => !sound.has(keyOf(link)));
  await objects.prefetch?.(unknown.map(({ id }) => id));
  for (const { path, mode, id } of unknown) {
    const type = (await objects.readHeader(id))?.type;
    if (!type) throw new GitError("missing-object", `${quote(path)} names the missing object ${id}`);
    if (type !== typeOfMode(mode))
      throw new GitError(
        "wrong-type",
        `${quote(path)} names ${id}, which is a ${type} and not a ${typeOfMode(mode)}`,
      );
    await checkpoint(undefined);
  }
}
