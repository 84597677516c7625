import { peel, walkChanges } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";

/** For each commit, the names that `--decorate` shows, in git's order. */
export async function loadDecorations(store: Store, full: boolean): Promise<Map<ObjectId, string[]>> {
  const names = new Map<ObjectId, string[]>();
  const add = (id: ObjectId, name: string): unknown => names.get(id)?.unshift(name) ?? names.set(id, [name]);
  const show = (name: string): string =>
    (name.startsWith("refs/tags/") ? "tag: " : "") +
    (full ? name : name.replace(/^refs\/(?:heads|tags|remotes)\//, ""));
  const head = await store.refs.resolve("HEAD");
  for (const { name, id, peeled } of await store.refs.list({ peel: true })) {
    if (name.startsWith("refs/replace/")) add(name.slice("refs/replace/".length) as ObjectId, "replaced");
    else if (name !== head.name && /^refs\/(?:heads\/|tags\/|remotes\/|stash$)/.test(name))
      add(peeled ?? id, show(name));
  }
  if (head.id) add(head.id, head.name === "HEAD" ? "HEAD" : `HEAD -> ${show(head.name)}`);
  for (const id of await store.readShallow()) add(id, "grafted");
  return names;
}

/** The notes that `git notes` keeps, by the object that each is about. */
export async function loadNotes(store: Store, ref: string): Promise<Map<string, ObjectId>> {
  const notes = new Map<string, ObjectId>();
  const { id } = await store.refs.resolve(ref);
  for await (const { path, after } of id
    ? walkChanges(store.objects, undefined, await peel(store.objects, id, "tree"))
    : [])
    notes.set(path.replaceAll("/", ""), after!.id);
  return notes;
}
