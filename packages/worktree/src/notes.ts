import { decodeText } from "@packwire/bytes";
import { type Config, compileWildcard } from "@packwire/config";
import { editTree } from "@packwire/graph";
import { storeCommit } from "@packwire/graph/internal";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore, ObjectReader } from "@packwire/store";
import { requireIdentity } from "@packwire/store/internal";
import { readBlob, readCommit, readTree } from "@packwire/walk";
import type { WorkTreeOptions } from "./options.ts";

/** Where an object's note is, or would go. Its name is the id, of which a large tree makes directories of leading pairs. */
async function findNote(
  objects: ObjectReader,
  tree: ObjectId,
  name: string,
): Promise<{ path: string; id?: ObjectId }> {
  const entries = await readTree(objects, tree);
  const [note, directory] = [name, name.slice(0, 2)].map((wanted) =>
    entries.find((entry) => entry.name === wanted),
  );
  if (note || !directory) return { path: name, id: note?.id };
  const { path, id } = await findNote(objects, directory.id, name.slice(2));
  return { path: `${directory.name}/${path}`, id };
}

/** Gives an amended commit the notes of the one that it replaces, in the refs that `notes.rewriteRef` names. */
export async function copyNotes(
  { objects, refs }: DirectoryStore,
  config: Config,
  from: ObjectId,
  to: ObjectId,
  options: WorkTreeOptions,
): Promise<void> {
  const patterns = options.env?.GIT_NOTES_REWRITE_REF?.split(":") ?? config.getAll("notes.rewriteRef");
  if (patterns.length === 0 || from === to || config.getBoolean("notes.rewrite.amend") === false) return;
  const mode = options.env?.GIT_NOTES_REWRITE_MODE ?? config.get("notes.rewriteMode");
  for (const { name, id: tip } of await refs.list({ prefix: "refs/notes/" })) {
    if (!patterns.some((pattern) => compileWildcard(pattern)(name))) continue;
    const { tree } = await readCommit(objects, tip);
    const [source, target] = [await findNote(objects, tree, from), await findNote(objects, tree, to)];
    if (!source.id || source.id === target.id || (target.id && mode === "ignore")) continue;
    const texts: string[] = [];
    for (const id of target.id && mode !== "overwrite" ? [target.id, source.id] : [source.id])
      texts.push(decodeText(await readBlob(objects, id)));
    const note =
      target.id && mode === "cat_sort_uniq"
        ? [...new Set(texts.join("\n").match(/.+/g))]
            .sort()
            .map((line) => `${line}\n`)
            .join("")
        : texts.reduce((first, second) => `${first.replace(/\n$/, "")}\n\n${second}`);
    const message = "Notes added by 'git commit --amend'";
    const id = await storeCommit(objects, {
      tree: await editTree(objects, tree, [[target.path, note]]),
      parents: [tip],
      author: requireIdentity("author", config, options),
      committer: requireIdentity("committer", config, options),
      message: `${message}\n`,
    });
    await refs.update([{ name, value: { id }, expected: tip, message: `notes: ${message}` }]);
  }
}
