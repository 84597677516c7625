import { compileWildcard } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import type { IdentityOptions, Store } from "@packwire/store";
import { joinNotes, mingleNotes } from "./joining.ts";
import { NotesTree } from "./notes-tree.ts";

/** Gives an amended commit the notes of the one that it replaces, in the refs that `notes.rewriteRef` names. */
export async function carryNotes(
  store: Store,
  from: ObjectId,
  to: ObjectId,
  { env, fallbackIdentity }: IdentityOptions,
): Promise<void> {
  const config = await store.readConfig();
  const patterns = env?.GIT_NOTES_REWRITE_REF?.split(":") ?? config.getAll("notes.rewriteRef");
  if (patterns.length === 0 || from === to || config.getBoolean("notes.rewrite.amend") === false) return;
  const mode = (env?.GIT_NOTES_REWRITE_MODE ?? config.get("notes.rewriteMode"))?.toLowerCase();
  const join = mode === "cat_sort_uniq" ? mingleNotes : joinNotes;
  for (const { name, id: tip } of await store.refs.list({ prefix: "refs/notes/" })) {
    if (!patterns.some((pattern) => compileWildcard(pattern)(name))) continue;
    const notes = await NotesTree.at(store, name, tip);
    const [source, target] = [await notes.get(from), await notes.get(to)];
    if (!source || source.id === target?.id || (target && mode === "ignore")) continue;
    await notes.set(
      to,
      target && mode !== "overwrite"
        ? join(await notes.contentOf(target), await notes.contentOf(source))
        : source,
    );
    await notes.commit("Notes added by 'git commit --amend'", { env, fallbackIdentity });
  }
}
