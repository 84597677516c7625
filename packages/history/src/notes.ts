import { decodeText } from "@packwire/bytes";
import { type Config, compileWildcard, type Environment } from "@packwire/config";
import { findRef } from "@packwire/graph/internal";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { peel, readBlob, walkChanges } from "@packwire/walk";

const USUAL_REF = "refs/notes/commits";

export interface Note {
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
  const names = new Set([env.GIT_NOTES_REF ?? config.get("core.notesRef") ?? USUAL_REF]);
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
  store: Pick<Store, "refs" | "objects">,
  config: Config,
  env: Environment,
): Promise<((id: ObjectId) => Promise<Note[]>) | undefined> {
  const { objects } = store;
  const blobs = new Map<string, { ref: string; id: ObjectId }[]>();
  for (const ref of await listNotesRefs(store, config, env)) {
    const tip = await findRef(store, ref);
    for await (const { path, after } of tip
      ? walkChanges(objects, undefined, await peel(objects, tip.id, "tree"))
      : []) {
      const about = path.replaceAll("/", "");
      blobs.set(about, [...(blobs.get(about) ?? []), { ref, id: after!.id }]);
    }
  }
  const read = async ({ ref, id }: { ref: string; id: ObjectId }): Promise<Note> => ({
    ref,
    text: decodeText(await readBlob(objects, id)).replace(/(?<=[^\n])$/, "\n"),
  });
  return blobs.size === 0 ? undefined : (id) => Promise.all((blobs.get(id) ?? []).map(read));
}

/** A note as it follows a commit's message. */
export function formatNote({ ref, text }: Note): string {
  const title = ref === USUAL_REF ? "Notes" : `Notes (${ref.replace(/^(?:refs\/)?(?:notes\/)?/, "")})`;
  return `\n${title}:\n${text.replace(/[^\n]*\n/g, "    $&")}`;
}
