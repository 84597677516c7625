import { collectBytes, decodeText, isGitError } from "@packwire/bytes";
import { decodeCommit, TreeCursor } from "@packwire/object";
import { algorithmOf, IdSet } from "@packwire/oid";
import type { Entry } from "./catalog.ts";
import type { Step } from "./messages.ts";

/** Gives each tree and blob the first path that a commit has it at. An object that cannot be read is passed over. */
export async function assignPaths(entries: readonly Entry[], report: (step: Step) => void): Promise<void> {
  if (!entries[0]) return;
  const hash = algorithmOf(entries[0].id);
  const ids = new IdSet(hash);
  const first: Entry[] = [];
  for (const entry of entries) first[ids.add(entry.id)] ??= entry;
  const total = first.filter(({ type }) => type === "commit" || type === "tree").length;
  const pending: Entry[] = [];
  const isNew = (entry: Entry | undefined): entry is Entry =>
    entry?.path === undefined && (entry?.type === "tree" || entry?.type === "blob");

  function meet(entry: Entry, path: string): void {
    entry.path = path;
    if (entry.type === "tree") pending.push(entry);
  }

  async function visit({ type, path, stream }: Entry): Promise<void> {
    const content = await collectBytes(stream());
    if (type === "commit") {
      const root = first[ids.indexOf(decodeCommit(content, hash).tree)];
      if (isNew(root)) meet(root, "");
      return;
    }
    for (const cursor = new TreeCursor(content, hash); cursor.next(); ) {
      const child = first[ids.indexAt(content, cursor.idStart)];
      if (isNew(child))
        meet(child, (path && `${path}/`) + decodeText(content, cursor.nameStart, cursor.idStart - 1));
    }
  }

  let done = 0;
  for (const commit of first.filter(({ type }) => type === "commit")) {
    for (let next: Entry | undefined = commit; next; next = pending.pop()) {
      await visit(next).catch(
        (error) => isGitError(error, "corrupt-object", "limit-exceeded") || Promise.reject(error),
      );
      report({ label: "Finding paths", done: ++done, total });
    }
  }
  for (const entry of entries) entry.path ??= first[ids.indexOf(entry.id)]!.path;
}
