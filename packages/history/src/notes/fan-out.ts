import type { PathChange } from "@packwire/graph";
import { canonicalMode, FileMode } from "@packwire/object";
import type { NoteBlob, NotesDirectory } from "./directory.ts";

/** A note, or a directory that was never read and so can be kept as it is. */
type Item = { readonly digits: string } & (
  | { readonly blob: NoteBlob }
  | { readonly change: PathChange; open(): Promise<NotesDirectory> }
);

const fannedOut = (digits: string): string => digits.replace(/../g, "$&/");

function groupByDigits(items: readonly Item[], length: number): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = item.digits.slice(0, length);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Git splits a directory when each of the sixteen next digits starts more than one note, as an unread directory is taken to. */
function isCrowded(items: readonly Item[], prefix: string): boolean {
  const groups = [...groupByDigits(items, prefix.length + 1).values()];
  return groups.length === 16 && groups.every((group) => group.length > 1 || "open" in group[0]!);
}

/** Everything that a tree of notes is to hold, at the paths that git would give it. */
export async function layOutNotes(root: NotesDirectory): Promise<[path: string, change: PathChange][]> {
  const paths: [string, PathChange][] = [];

  /** Entries that are no notes stay where they are. */
  function itemsOf(directory: NotesDirectory): Item[] {
    const { prefix, notes, below, others } = directory;
    for (const { name, mode, id } of others)
      paths.push([fannedOut(prefix) + name, { id, mode: canonicalMode(mode) }]);
    return [
      ...Array.from(notes, ([digits, blob]) => ({ digits, blob })),
      ...[...below].flatMap(([pair, id]) =>
        typeof id === "string"
          ? { digits: prefix + pair, change: { id, mode: FileMode.tree }, open: () => directory.open(pair) }
          : itemsOf(id),
      ),
    ];
  }

  async function place(items: readonly Item[], prefix: string): Promise<void> {
    const [only] = items;
    if (items.length === 1 && "open" in only! && only.digits === prefix)
      paths.push([fannedOut(prefix).slice(0, -1), only.change]);
    else if (isCrowded(items, prefix))
      for (const [longer, group] of groupByDigits(items, prefix.length + 2)) await place(group, longer);
    else await flatten(items, prefix);
  }

  async function flatten(items: readonly Item[], prefix: string): Promise<void> {
    for (const item of items) {
      if ("open" in item) await flatten(itemsOf(await item.open()), prefix);
      else {
        const { id, content } = item.blob;
        paths.push([fannedOut(prefix) + item.digits.slice(prefix.length), content ?? { id }]);
      }
    }
  }

  await place(itemsOf(root), "");
  return paths;
}
