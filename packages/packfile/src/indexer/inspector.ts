import { GitError, type Work } from "@packwire/bytes";
import {
  type FsckOptions,
  type FsckProblem,
  forEachLink,
  type RawObject,
  type SettingsFile,
} from "@packwire/object";
import {
  type HashAlgorithm,
  IdSet,
  idLength,
  type ObjectId,
  type ObjectType,
  objectTypes,
  readId,
} from "@packwire/oid";
import { corruptPack } from "../corruption.ts";
import { ENTRY_TYPES } from "../format/entry-header.ts";
import type { EntryTable } from "./entry-table.ts";
import type { PackChecks } from "./pack-checks.ts";
import type { Tools } from "./tools.ts";

export interface PackLink {
  readonly id: ObjectId;
  readonly type: ObjectType;
}

export interface ObjectProblem extends FsckProblem {
  readonly object: ObjectId;
}

/** What one thread found, in a form that can be posted. */
export interface Findings {
  /** Raw ids end to end, and for each the index in `objectTypes` of the type expected. */
  readonly linkIds: Uint8Array;
  readonly linkTypes: readonly number[];
  readonly warnings: readonly ObjectProblem[];
  readonly settingsFiles: readonly SettingsFile[];
}

export interface CheckResults {
  /** With `links`: the objects that the pack needs but does not hold. */
  readonly externalLinks: readonly PackLink[];
  /** With `fsck`: the problems that were not errors. */
  readonly warnings: readonly ObjectProblem[];
  /** With `fsck`: the `.gitmodules` and `.gitattributes` files whose content remains to be checked. */
  readonly settingsFiles: readonly SettingsFile[];
}

/** Applies `PackChecks` to the objects that one thread resolves. */
export class Inspector {
  readonly #hash: HashAlgorithm;
  readonly #checks: PackChecks;
  readonly #tools: Tools;
  readonly #shallow: IdSet;
  readonly #links: IdSet;
  readonly #linkTypes: number[] = [];
  readonly #warnings: ObjectProblem[] = [];
  readonly #settingsFiles = new Map<string, SettingsFile>();
  #skipParents = false;

  constructor(hash: HashAlgorithm, checks: PackChecks, tools: Tools) {
    this.#tools = tools;
    this.#hash = hash;
    this.#checks = checks;
    this.#shallow = new IdSet(hash, checks.shallow);
    this.#links = new IdSet(hash);
  }

  get findings(): Findings {
    const settingsFiles = [...this.#settingsFiles.values()];
    return {
      linkIds: this.#links.bytes,
      linkTypes: this.#linkTypes,
      warnings: this.#warnings,
      settingsFiles,
    };
  }

  wants(type: ObjectType): boolean {
    return type !== "blob" && Boolean(this.#checks.links || this.#checks.fsck);
  }

  /** The object's own raw id is at `ids[idOffset]`. */
  inspect(object: RawObject, ids: Uint8Array, idOffset: number): void {
    const { links, fsck } = this.#checks;
    if (fsck) this.#fsck(object, readId(ids, idOffset, this.#hash), fsck);
    if (!links) return;
    this.#skipParents =
      object.type === "commit" && this.#shallow.size > 0 && this.#shallow.indexAt(ids, idOffset) >= 0;
    forEachLink(object, this.#hash, this.#addLink);
  }

  readonly #addLink = (type: ObjectType, bytes: Uint8Array, offset: number): void => {
    if (this.#skipParents && type === "commit") return;
    const index = this.#links.addAt(bytes, offset);
    if (index === this.#linkTypes.length) this.#linkTypes.push(objectTypes.indexOf(type));
    const earlier = objectTypes[this.#linkTypes[index]!];
    if (earlier !== type)
      throw corruptPack(`${this.#links.at(index)} is named both as a ${earlier} and as a ${type}`);
  };

  #fsck(object: RawObject, id: ObjectId, options: FsckOptions): void {
    const { checkObject, findSettingsFiles } = this.#tools.fsck!;
    for (const problem of checkObject(object, this.#hash, options)) {
      if (problem.severity === "error")
        throw new GitError("fsck", `object ${id}: ${problem.id}: ${problem.message}`);
      this.#warnings.push({ ...problem, object: id });
    }
    if (object.type !== "tree") return;
    for (const file of findSettingsFiles(object.content, this.#hash)) {
      this.#settingsFiles.set(file.kind + file.id, file);
    }
  }
}

/** Holds every thread's findings against the finished table. */
export function* concludeChecks(
  table: EntryTable,
  checks: PackChecks,
  findings: readonly Findings[],
): Work<CheckResults> {
  const { hash, ids } = table;
  const length = idLength(hash);
  const present = new IdSet(hash);
  const types = new Uint8Array(table.count);
  for (let entry = 0; entry < table.count && (checks.links || checks.fsck); entry++) {
    if (entry % 1024 === 0) yield;
    const { size } = present;
    const index = present.addAt(ids, entry * length);
    // A base that was appended to a thin pack may turn out to be one of its deltas too.
    if (index < size && checks.fsck && entry < table.declaredCount)
      throw new GitError("fsck", `the pack holds ${present.at(index)} twice`);
    types[index] = table.columns.types[entry]!;
  }

  const external = new Map<string, PackLink>();
  for (const { linkIds, linkTypes } of findings) {
    for (let link = 0; link < linkTypes.length; link++) {
      if (link % 1024 === 0) yield;
      const type = objectTypes[linkTypes[link]!]!;
      const index = present.indexAt(linkIds, link * length);
      if (index >= 0 && ENTRY_TYPES[types[index]!] === type) continue;
      const id = readId(linkIds, link * length, hash);
      if (index >= 0)
        throw corruptPack(`${id} is named as a ${type}, but is a ${ENTRY_TYPES[types[index]!]}`);
      external.set(type + id, { id, type });
    }
  }
  const files = findings.flatMap(({ settingsFiles }) => settingsFiles);
  return {
    externalLinks: [...external.values()],
    warnings: findings.flatMap(({ warnings }) => warnings),
    settingsFiles: [...new Map(files.map((file) => [file.kind + file.id, file])).values()],
  };
}
