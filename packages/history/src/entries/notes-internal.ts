export type { NoteBlob } from "../notes/directory.ts";
export { NotesTree, notesRefOf } from "../notes/notes-tree.ts";
export { carryNotes } from "../notes/rewriting.ts";
export { changesToObjects } from "../search/find-object.ts";
export { FileFollower } from "../search/follower.ts";
