import { decodeText, encodeText, GitError, limitExceeded, throwIfAborted } from "@packwire/bytes";
import { resolveRevision } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { IdentityOptions, Store } from "@packwire/store";
import { type NotesCommitOptions, NotesTree, notesRefOf } from "./notes-tree.ts";

export interface NotesOptions extends Pick<IdentityOptions, "env"> {
  /** A name under `refs/notes/`, short or full. Default: `GIT_NOTES_REF` in `env`, `core.notesRef`, or `commits`. */
  readonly ref?: string;
  readonly signal?: AbortSignal;
}

export interface NoteEntry {
  /** What the note is about. */
  readonly object: ObjectId;
  readonly blob: ObjectId;
}

export interface Note extends NoteEntry {
  /** Lossless: `encodeText` gives the blob's bytes. */
  readonly text: string;
  /** Where the ref was, to pass as `expected` with a change that rests on this text. */
  readonly commit: ObjectId;
}

export interface ChangeNoteOptions extends NotesOptions, NotesCommitOptions {
  /** The commit that the ref must be at, or null if it must not exist. Default: wherever it is when the call starts. */
  readonly expected?: ObjectId | null;
  /** Of the commit that records the change. Default: what `git notes` would write. */
  readonly message?: string;
}

async function openNotes(
  store: Store,
  { ref, env, expected, signal }: ChangeNoteOptions,
): Promise<NotesTree> {
  throwIfAborted(signal);
  const notes = await NotesTree.open(store, notesRefOf(ref, await store.readConfig(), env));
  if (expected !== undefined && expected !== (notes.tip ?? null))
    throw new GitError(
      "stale-ref",
      `${notes.ref} is at ${notes.tip ?? "nothing"}, but ${expected ?? "nothing"} was expected`,
    );
  return notes;
}

/** The note about the object that a revision names, if it has one. */
export async function readNote(
  store: Store,
  revision: string,
  options: NotesOptions = {},
): Promise<Note | undefined> {
  const notes = await openNotes(store, options);
  const object = await resolveRevision(store, revision);
  const blob = await notes.get(object);
  return blob && { object, blob: blob.id, text: decodeText(await notes.contentOf(blob)), commit: notes.tip! };
}

/** All the notes of a ref, in order of object. `maxNotes` is 10 million by default. */
export async function* listNotes(
  store: Store,
  options: NotesOptions & { readonly maxNotes?: number } = {},
): AsyncIterable<NoteEntry> {
  const { maxNotes = 10_000_000, signal } = options;
  const notes = await openNotes(store, options);
  let count = 0;
  for await (const [object, { id }] of notes.list(signal)) {
    if (++count > maxNotes) throw limitExceeded(notes.ref, "maxNotes", maxNotes);
    yield { object, blob: id };
  }
}

/**
 * Gives an object a note, exactly as it is given and in place of any other, and returns the new commit of the notes.
 * If the ref moves meanwhile it fails with `stale-ref`, and the ref stays as the other writer left it.
 */
export async function setNote(
  store: Store,
  revision: string,
  note: string | Uint8Array,
  options: ChangeNoteOptions = {},
): Promise<ObjectId> {
  const notes = await openNotes(store, options);
  await notes.set(await resolveRevision(store, revision), typeof note === "string" ? encodeText(note) : note);
  return notes.commit(options.message ?? "Notes added by 'git notes add'", options);
}

/** Returns the new commit of the notes, or undefined if the object had none. It can fail as `setNote` does. */
export async function removeNote(
  store: Store,
  revision: string,
  options: ChangeNoteOptions = {},
): Promise<ObjectId | undefined> {
  const notes = await openNotes(store, options);
  if (!(await notes.remove(await resolveRevision(store, revision)))) return undefined;
  return notes.commit(options.message ?? "Notes removed by 'git notes remove'", options);
}
