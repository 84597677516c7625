import { checkpoint } from "@packwire/bytes";
import {
  checkObject,
  decodeTag,
  type FsckOptions,
  type FsckProblem,
  findSettingsFiles,
  forEachLink,
  type RawObject,
} from "@packwire/object";
import { IdSet, type ObjectId, type ObjectType } from "@packwire/oid";
import { requireObject, type Store } from "@packwire/store";
import { checkSettingsFile } from "@packwire/store/internal";
import { damaged, type Finding } from "./finding.ts";
import { nameLinks } from "./names.ts";

export interface SurveyOptions extends FsckOptions {
  connectivityOnly?: boolean;
  nameObjects?: boolean;
  root?: boolean;
  tags?: boolean;
  shallow?: ReadonlySet<ObjectId>;
  signal?: AbortSignal;
}

/** Visits objects, and notes what they link to. */
export class Survey {
  /** All that has been named. The arrays below go by position in it. */
  readonly named: IdSet;
  /** What it has found since this was last emptied. */
  readonly findings: Finding[] = [];
  readonly #types: (ObjectType | undefined)[] = [];
  /** What first linked to each, or -1. */
  readonly #linkers: number[] = [];
  readonly #unvisited: number[] = [];
  readonly #names = new Map<ObjectId, string>();
  readonly #settingsFiles = new Set<string>();
  readonly #store: Store;
  readonly #options: SurveyOptions;

  constructor(store: Store, options: SurveyOptions) {
    this.named = new IdSet(store.hash);
    this.#store = store;
    this.#options = options;
  }

  addHead(id: ObjectId, type: ObjectType, name: string | undefined): void {
    this.#note(this.named.add(id), type, -1);
    if (name !== undefined && this.#options.nameObjects) this.#name(id, name);
  }

  /** Each object that has been named, once. The latest comes first, which gives the names that git gives. */
  *unvisited(): Iterable<ObjectId> {
    while (this.#unvisited.length > 0) yield this.named.at(this.#unvisited.pop()!)!;
  }

  describe(id: ObjectId): Pick<Finding, "id" | "type" | "name"> {
    return { id, type: this.#types[this.named.indexOf(id)], name: this.#names.get(id) };
  }

  linkerOf(id: ObjectId): Finding["from"] {
    const position = this.#linkers[this.named.indexOf(id)]!;
    return position < 0 ? undefined : this.describe(this.named.at(position)!);
  }

  /** Returns the object's type, unless it cannot be read. */
  async visit(id: ObjectId): Promise<ObjectType | undefined> {
    const { objects, hash } = this.#store;
    const position = this.named.indexOf(id);
    const expected = this.#types[position];
    await checkpoint(this.#options.signal);
    let type: ObjectType | undefined;
    try {
      const object = expected === "blob" || !expected ? undefined : await objects.read(id);
      type = (object ?? (await objects.readHeader(id)))?.type;
      if (type && expected && type !== expected)
        this.findings.push({
          kind: "invalid",
          severity: "error",
          id,
          type,
          message: `it is a ${type}, not a ${expected}`,
        });
      if (!type || type === "blob") return type;
      const whole = object ?? (await requireObject(objects, id));
      const isSound = !this.#options.connectivityOnly && (await this.#check(id, whole));
      const endsHistory = type === "commit" && this.#options.shallow?.has(id);
      let parents = 0;
      forEachLink(whole, hash, (linked, bytes, offset) => {
        if (linked === "commit" && endsHistory) return;
        if (linked === "commit") parents++;
        this.#note(this.named.addAt(bytes, offset), linked, position);
      });
      if (isSound) this.#list(id, whole, parents);
      const name = this.#names.get(id);
      for (const link of name === undefined ? [] : nameLinks(whole, name, hash)) this.#name(...link);
    } catch (error) {
      this.findings.push(damaged("object", id, error, id));
    }
    return type;
  }

  #note(position: number, type: ObjectType, linker: number): void {
    if (position < this.#types.length) return;
    this.#types.push(type);
    this.#linkers.push(linker);
    this.#unvisited.push(position);
  }

  #name(id: ObjectId, name: string): void {
    if (!this.#names.has(id)) this.#names.set(id, name);
  }

  /** False if the object itself has an error. */
  async #check(id: ObjectId, object: RawObject): Promise<boolean> {
    const { objects, hash } = this.#store;
    const problems = checkObject(object, hash, this.#options);
    for (const problem of problems) this.#report(problem, { id, type: object.type });
    for (const file of object.type === "tree" ? findSettingsFiles(object.content, hash) : []) {
      const isNew = this.#settingsFiles.size < this.#settingsFiles.add(file.kind + file.id).size;
      if (!isNew || !(await objects.has(file.id))) continue;
      for (const problem of await checkSettingsFile(objects, file, this.#options))
        this.#report(problem, { id: file.id, type: "blob" });
    }
    return problems.every(({ severity }) => severity !== "error");
  }

  #report({ id, severity, message }: FsckProblem, about: Pick<Finding, "id" | "type">): void {
    if (severity === "ignore") return;
    this.findings.push({
      kind: "invalid",
      severity: severity === "error" ? severity : "warning",
      ...about,
      message: `${id}: ${message}`,
    });
  }

  #list(id: ObjectId, { type, content }: RawObject, parents: number): void {
    if (type === "commit" && parents === 0 && this.#options.root)
      this.findings.push({ kind: "root", severity: "info", id, type, message: `root ${id}` });
    if (type !== "tag" || !this.#options.tags) return;
    const { objectType, object, name } = decodeTag(content, this.#store.hash);
    const message = `tagged ${objectType} ${object} (${name}) in ${id}`;
    this.findings.push({ kind: "tagged", severity: "info", id, type, message });
  }
}
