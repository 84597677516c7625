import { decodeText } from "@packwire/bytes";
import { type Config, compileWildcard, type Environment } from "@packwire/config";
import { findRef } from "@packwire/graph/internal";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { NotesTree, notesRefOf, USUAL_NOTES_REF } from "./notes-tree.ts";

export interface ShownNote {
  readonly ref: string;
  /** Empty, or ending in a line feed. */
  readonly text: string;
}

/** The refs whose notes are shown: the default one, and those that the settings add by name or by pattern. */
async function listNotesRefs(
  { refs }: Pick<Store, "refs">,
  config: Config,
  env: Environment,
): Promise<Set<string>> {
  const names = new Set([notesRefOf(undefined, config, env)]);
  for (const pattern of env.GIT_NOTES_DISPLAY_REF?.split(":") ?? config.getAll("notes.displayRef")) {
    if (!/[*?[]/.test(pattern)) names.add(pattern);
    else {
      const matches = compileWildcard(pattern.replace(/^(?!refs\/)/, "refs/"));
      for (const { name } of await refs.list()) if (matches(name)) names.add(name);
    }
  }
  return names;
}

/** The notes that `git notes` keeps, by the object that each is about. Undefined if there are none at all. */
export async function loadNotes(
  store: Store,
  config: Config,
  env: Environment,
): Promise<((id: ObjectId) => Promise<ShownNote[]>) | undefined> {
  const trees: NotesTree[] = [];
  for (const ref of await listNotesRefs(store, config, env)) {
    const tip = await findRef(store, ref);
    if (tip) trees.push(await NotesTree.at(store, ref, tip.id));
  }
  if (trees.length === 0) return undefined;
  return async (id) => {
    const found: ShownNote[] = [];
    for (const tree of trees) {
      const blob = await tree.get(id);
      if (blob)
        found.push({
          ref: tree.ref,
          text: decodeText(await tree.contentOf(blob)).replace(/(?<=[^\n])$/, "\n"),
        });
    }
    return found;
  };
}

/** A note as it follows a commit's message. */
export function formatNote({ ref, text }: ShownNote): string {
  const title = ref === USUAL_NOTES_REF ? "Notes" : `Notes (${ref.replace(/^(?:refs\/)?(?:notes\/)?/, "")})`;
  return `\n${title}:\n${text.replace(/[^\n]*\n/g, "    $&")}`;
}
