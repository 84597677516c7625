// A status saves fresh stat data only if the index is free. That must not cost an edit in the same process its lock.

const edits = new Set<{ readonly path: string }>();
const refreshes = new Map<string, Promise<void>>();

/** Runs an edit of an index file once any refresh of it is over. */
export async function asEditor(path: string, edit: () => Promise<void>): Promise<void> {
  const mine = { path };
  edits.add(mine);
  await Promise.allSettled([refreshes.get(path)]);
  return edit().finally(() => edits.delete(mine));
}

/** Runs a refresh of an index file, unless something else is writing it. */
export async function asRefresher(path: string, refresh: () => Promise<void>): Promise<void> {
  if (refreshes.has(path) || [...edits].some((edit) => edit.path === path)) return;
  refreshes.set(
    path,
    refresh().finally(() => refreshes.delete(path)),
  );
  return refreshes.get(path);
}
