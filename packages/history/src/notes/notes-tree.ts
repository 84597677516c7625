import { checkpoint, GitError, quote } from "@packwire/bytes";
import type { Config, Environment } from "@packwire/config";
import type { Signer } from "@packwire/graph";
import { editTreeAmong, storeCommit, withEncoding } from "@packwire/graph/internal";
import { type Identity, isValidRefName } from "@packwire/object";
import { hashObject, type ObjectId } from "@packwire/oid";
import type { IdentityOptions, Store } from "@packwire/store";
import { requireIdentity, writeTogether } from "@packwire/store/internal";
import { peel } from "@packwire/walk";
import { type NoteBlob, NotesDirectory } from "./directory.ts";
import { layOutNotes } from "./fan-out.ts";

export const USUAL_NOTES_REF = "refs/notes/commits";

/** The ref that a name such as `review` stands for, or with no name the one that is configured. */
export function notesRefOf(name: string | undefined, config: Config, env: Environment = {}): string {
  if (name === undefined) return env.GIT_NOTES_REF ?? config.get("core.notesRef") ?? USUAL_NOTES_REF;
  return name.startsWith("refs/notes/") ? name : `refs/notes/${name.replace(/^notes\//, "")}`;
}

export interface NotesCommitOptions extends IdentityOptions {
  /** What is left out comes from the environment, the configuration and the clock. */
  readonly author?: Partial<Identity>;
  /** Default: the author, if one is given. */
  readonly committer?: Partial<Identity>;
  /** Signs the commit that records the change. As in git, `commit.gpgSign` has no say. */
  readonly sign?: Signer;
}

/** The notes of one ref as they were at one commit, with the changes that have been made to them since. */
export class NotesTree {
  readonly ref: string;
  /** Undefined if the ref does not exist. */
  readonly tip: ObjectId | undefined;
  readonly #store: Store;
  readonly #tree: ObjectId | undefined;
  readonly #root: NotesDirectory;

  private constructor(
    store: Store,
    ref: string,
    tip: ObjectId | undefined,
    tree: ObjectId | undefined,
    root: NotesDirectory,
  ) {
    this.ref = ref;
    this.tip = tip;
    this.#store = store;
    this.#tree = tree;
    this.#root = root;
  }

  /** `ref` is a full name under `refs/notes/`. */
  static async open(store: Store, ref: string): Promise<NotesTree> {
    if (!ref.startsWith("refs/notes/") || !isValidRefName(ref))
      throw new GitError("invalid-ref-name", `${quote(ref)} is not a valid name under refs/notes/`);
    return NotesTree.at(store, ref, (await store.refs.resolve(ref)).id);
  }

  /** `tip` is a commit or a tree. */
  static async at(store: Store, ref: string, tip: ObjectId | undefined): Promise<NotesTree> {
    const tree = tip && (await peel(store.objects, tip, "tree"));
    return new NotesTree(store, ref, tip, tree, await NotesDirectory.read(store.objects, tree));
  }

  async get(object: ObjectId): Promise<NoteBlob | undefined> {
    return (await this.#root.holderOf(object)).notes.get(object);
  }

  async contentOf(blob: NoteBlob): Promise<Uint8Array> {
    return this.#root.contentOf(blob);
  }

  async set(object: ObjectId, note: NoteBlob | Uint8Array): Promise<void> {
    const blob =
      note instanceof Uint8Array ? { id: hashObject("blob", note, this.#store.hash), content: note } : note;
    (await this.#root.holderOf(object)).notes.set(object, blob);
  }

  /** Resolves to whether there was one. */
  async remove(object: ObjectId): Promise<boolean> {
    return (await this.#root.holderOf(object)).notes.delete(object);
  }

  /** In order of object. */
  list(signal?: AbortSignal): AsyncIterable<[object: ObjectId, blob: NoteBlob]> {
    return listBelow(this.#root, signal);
  }

  /** Removes the notes of objects that the store lacks, and returns those, last first. */
  async prune(signal?: AbortSignal): Promise<ObjectId[]> {
    const missing: ObjectId[] = [];
    for await (const [object] of this.list(signal))
      if (!(await this.#store.objects.has(object))) missing.push(object);
    for (const object of missing) await this.remove(object);
    return missing.reverse();
  }

  /** Records the notes as they now are, and returns the commit. If the ref has moved it fails with `stale-ref`. */
  async commit(text: string, options: NotesCommitOptions): Promise<ObjectId> {
    const { ref: name, tip } = this;
    const { objects, refs } = this.#store;
    const config = await this.#store.readConfig();
    const author = requireIdentity("author", config, options, options.author);
    const committer = requireIdentity("committer", config, options, options.committer ?? options.author);
    const message = text.replace(/[^\n]$/, "$&\n");
    const paths = await layOutNotes(this.#root);
    return writeTogether(
      objects,
      async (batch) => {
        const tree = await editTreeAmong(batch, undefined, paths, [this.#tree]);
        const commit = withEncoding({ tree, parents: tip ? [tip] : [], author, committer, message }, config);
        return storeCommit(batch, commit, options);
      },
      (id) =>
        refs.update(
          [{ name, value: { id }, expected: tip ?? null, message: `notes: ${message.split("\n", 1)[0]}` }],
          { committer },
        ),
    );
  }
}

async function* listBelow(
  directory: NotesDirectory,
  signal?: AbortSignal,
): AsyncIterable<[ObjectId, NoteBlob]> {
  const { prefix, notes, below } = directory;
  await checkpoint(signal);
  for (const digits of [...notes.keys(), ...Array.from(below.keys(), (pair) => prefix + pair)].sort()) {
    const blob = notes.get(digits as ObjectId);
    if (blob) yield [digits as ObjectId, blob];
    else yield* listBelow(await directory.open(digits.slice(-2)), signal);
  }
}
