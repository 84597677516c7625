// A note is a file that is named by its object's id. A large tree fans out, and makes directories of leading pairs of digits.

import { canonicalMode, FileMode, type TreeEntry } from "@packwire/object";
import { hashObject, idLength, type ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { readBlob, readTree } from "@packwire/walk";
import { joinNotes } from "./joining.ts";

/** A note's blob, with its content if it is not yet stored. */
export interface NoteBlob {
  readonly id: ObjectId;
  readonly content?: Uint8Array;
}

/** One directory of a tree of notes. Those below it are read when they are first needed. */
export class NotesDirectory {
  /** The digits that the directories down to this one stand for. */
  readonly prefix: string;
  /** Only those that have no directory below this one to go in. */
  readonly notes: Map<ObjectId, NoteBlob> = new Map();
  /** By their two digits. One that has not been read is its id. */
  readonly below: Map<string, NotesDirectory | ObjectId> = new Map();
  /** What is neither a note nor a directory of them. */
  readonly others: TreeEntry[] = [];
  readonly #objects: ObjectReader;

  private constructor(objects: ObjectReader, prefix: string) {
    this.#objects = objects;
    this.prefix = prefix;
  }

  static async read(objects: ObjectReader, tree: ObjectId | undefined, prefix = ""): Promise<NotesDirectory> {
    const directory = new NotesDirectory(objects, prefix);
    const digits = idLength(objects.hash) * 2 - prefix.length;
    const notes: TreeEntry[] = [];
    for (const entry of tree ? await readTree(objects, tree) : []) {
      const mode = canonicalMode(entry.mode);
      const length = /^[0-9a-f]+$/i.test(entry.name) ? entry.name.length : 0;
      if (length === digits && (mode === FileMode.file || mode === FileMode.executable)) notes.push(entry);
      else if (
        length === 2 &&
        digits > 2 &&
        mode === FileMode.tree &&
        !directory.below.has(entry.name.toLowerCase())
      )
        directory.below.set(entry.name.toLowerCase(), entry.id);
      else directory.others.push(entry);
    }
    for (const { name, id } of notes) await directory.#gather((prefix + name.toLowerCase()) as ObjectId, id);
    return directory;
  }

  /** The directory that has an object's note, or would have. */
  async holderOf(object: ObjectId): Promise<NotesDirectory> {
    const pair = object.slice(this.prefix.length, this.prefix.length + 2);
    return this.below.has(pair) ? (await this.open(pair)).holderOf(object) : this;
  }

  async open(pair: string): Promise<NotesDirectory> {
    const known = this.below.get(pair)!;
    if (typeof known !== "string") return known;
    const directory = await NotesDirectory.read(this.#objects, known, this.prefix + pair);
    this.below.set(pair, directory);
    return directory;
  }

  contentOf({ id, content }: NoteBlob): Uint8Array | Promise<Uint8Array> {
    return content ?? readBlob(this.#objects, id);
  }

  /** An object may have notes at several depths, which count as one. */
  async #gather(object: ObjectId, id: ObjectId): Promise<void> {
    const { notes } = await this.holderOf(object);
    const known = notes.get(object);
    const content =
      known && known.id !== id && joinNotes(await this.contentOf(known), await this.contentOf({ id }));
    notes.set(object, content ? { id: hashObject("blob", content, this.#objects.hash), content } : { id });
  }
}
