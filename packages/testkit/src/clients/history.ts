import { compareText, concatBytes, encodeText } from "@packwire/bytes";
import type { RawObject } from "@packwire/object";
import { type HashAlgorithm, hashObject, idToBytes, type ObjectId, type ObjectType } from "@packwire/oid";
import type { RawEntry } from "../pack-builder.ts";

/** An entry of a tree. The mode and the name are written as they are given. */
export type Entry = readonly [mode: string, name: string, id: ObjectId];

export const MAIN = "refs/heads/main";
export const WHO = "Tester <tester@example.com> 1600000000 +0000";
export const README: string = "A repository for a client to clone.\n".repeat(8);

const sortKey = ([mode, name]: Entry): string => (/^0*40000$/.test(mode) ? `${name}/` : name);

/** The objects and refs that a server offers. Nothing is checked, so it can hold what no store would take. */
export class History {
  readonly hash: HashAlgorithm;
  readonly objects: Map<ObjectId, RawObject> = new Map();
  /** The objects that are sent as deltas. */
  readonly deltas: Map<ObjectId, { base: ObjectId; data: Uint8Array }> = new Map();
  readonly refs: Map<string, ObjectId> = new Map();
  /** The branch that `HEAD` is on. */
  head: string = MAIN;

  constructor(hash: HashAlgorithm) {
    this.hash = hash;
  }

  /** Two commits on `main`, one more on `topic`, and a tag. `extra` gives the tip of `main` more entries. */
  static sample(hash: HashAlgorithm, extra?: (history: History) => readonly Entry[]): History {
    const history = new History(hash);
    const readme = history.file("README", README);
    const first = history.commit(history.tree([readme, history.file("old.txt", "old\n")]));
    const source = history.directory("src", [history.file("main.c", "int main;\n")]);
    history.refs.set(
      MAIN,
      history.commit(history.tree([readme, source, ...(extra?.(history) ?? [])]), [first]),
    );
    history.refs.set("refs/heads/topic", history.commit(history.tree([readme]), [first]));
    history.refs.set("refs/tags/v1", first);
    return history;
  }

  get tip(): ObjectId {
    return this.refs.get(this.head)!;
  }

  idOf(type: ObjectType, content: Uint8Array | string): ObjectId {
    return hashObject(type, typeof content === "string" ? encodeText(content) : content, this.hash);
  }

  /** An id that no object here has. */
  get absent(): ObjectId {
    return this.idOf("blob", "absent");
  }

  add(type: ObjectType, content: Uint8Array | string): ObjectId {
    const id = this.idOf(type, content);
    this.objects.set(id, { type, content: typeof content === "string" ? encodeText(content) : content });
    return id;
  }

  file(name: string, content: Uint8Array | string, mode = "100644"): Entry {
    return [mode, name, this.add("blob", content)];
  }

  directory(name: string, entries: readonly Entry[], mode = "40000"): Entry {
    return [mode, name, this.tree(entries)];
  }

  tree(entries: readonly Entry[]): ObjectId {
    const sorted = entries.toSorted((one, other) => compareText(sortKey(one), sortKey(other)));
    return this.add(
      "tree",
      concatBytes(sorted.flatMap(([mode, name, id]) => [encodeText(`${mode} ${name}\0`), idToBytes(id)])),
    );
  }

  /** `rest` is all that follows the parents. */
  commit(
    tree: string,
    parents: readonly string[] = [],
    rest = `author ${WHO}\ncommitter ${WHO}\n\nA change\n`,
  ): ObjectId {
    return this.add("commit", `tree ${tree}\n${parents.map((id) => `parent ${id}\n`).join("")}${rest}`);
  }

  /** Puts a commit on the branch of `HEAD`. */
  advance(rest?: string, tree: string = this.tree([this.file("README", README)])): this {
    this.refs.set(this.head, this.commit(tree, [this.tip], rest));
    return this;
  }

  tag(name: string, id: ObjectId, rest = `tagger ${WHO}\n\nA release\n`): ObjectId {
    const tag = this.add("tag", `object ${id}\ntype ${this.objects.get(id)?.type}\ntag ${name}\n${rest}`);
    this.refs.set(`refs/tags/${name}`, tag);
    return tag;
  }

  /** A pack's entries. A delta goes by offset if that is allowed and its base has come, and otherwise by id. */
  entries(byOffset: boolean, backwards = false): RawEntry[] {
    const numbers = new Map<ObjectId, number>();
    const objects = [...this.objects];
    return (backwards ? objects.reverse() : objects).map(([id, { type, content }], number) => {
      const delta = this.deltas.get(id);
      numbers.set(id, number);
      if (!delta) return { type, data: content };
      return { data: delta.data, base: (byOffset ? numbers.get(delta.base) : undefined) ?? delta.base };
    });
  }
}
