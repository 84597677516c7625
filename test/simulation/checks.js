import { collectBytes } from "@packwire/bytes";

const keyOf = (refs) =>
  JSON.stringify(
    Object.entries(refs)
      .filter(([, id]) => id)
      .sort(),
  );

/** The refs after an operation, or undefined if it could not have had its outcome with these. */
function apply(refs, { seen, updates, outcome }) {
  if (seen) return keyOf(seen) === keyOf(refs) ? refs : undefined;
  const fits = updates.every(({ ref, from }) => refs[ref] === from);
  if (outcome === "stale") return fits ? undefined : refs;
  return fits ? { ...refs, ...Object.fromEntries(updates.map(({ ref, to }) => [ref, to])) } : undefined;
}

/**
 * Whether each operation can be given one instant between its `start` and its `end` at which it took effect. A read has `seen`.
 * A push has `updates` and an `outcome`: `made`, `stale`, or `unknown`, which may take effect at any later time, or never.
 */
export function isLinearizable(initial, operations) {
  const tried = new Set();
  function search(refs, left) {
    const certain = left.filter(({ outcome }) => outcome !== "unknown");
    if (certain.length === 0) return true;
    if (tried.size === tried.add(`${keyOf(refs)} ${left.map(({ start }) => start)}`).size) return false;
    const deadline = Math.min(...certain.map(({ end }) => end));
    return left.some((next) => {
      const after = next.start < deadline && apply(refs, next);
      return (
        after &&
        search(
          after,
          left.filter((other) => other !== next),
        )
      );
    });
  }
  return search(initial, operations);
}

/** Throws unless every ref's history, and each of some large files, can be read from a store as it was written. */
export async function checkWhole(store, objects, largeFiles) {
  const ids = new Set((await store.refs.list()).map(({ id }) => id));
  for (const id of ids) {
    const { content, links } = objects.get(id);
    const stored = await store.objects.read(id);
    if (!stored || !content.equals(stored.content)) throw new Error(`the object ${id} is lost`);
    for (const link of links) ids.add(link);
  }
  for (const { id, content } of largeFiles)
    if (!content.equals(await collectBytes(store.largeFiles.stream(id))))
      throw new Error(`the large file ${id} is lost`);
}
