import { canonicalMode, FileMode, findTreeEntry, type TreeEntry } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter } from "@packwire/store";
import type { MergeLabels } from "@packwire/text-diff";
import { type FileVersion, readTree } from "@packwire/walk";
import type { ConflictKind, MergeEvent, MergeOptions } from "./options.ts";

export type Side = "ours" | "theirs";
export type Stage = "base" | Side;
export const SIDES: readonly Side[] = ["ours", "theirs"];
export const STAGES: readonly Stage[] = ["base", "ours", "theirs"];
export const otherSide = (side: Side): Side => (side === "ours" ? "theirs" : "ours");

/** The versions that meet at one path. */
export interface Slot extends Partial<Record<Stage, FileVersion>> {
  /** Where those that a rename brought here came from. */
  origins: Partial<Record<Stage, string>>;
  /** Whether it is in conflict over its path, however well the content merges. */
  disputed?: boolean;
}

/** One merge of trees under way. Only paths that either side changed have a slot. */
export class MergeState {
  readonly objects: ObjectReader & ObjectWriter;
  readonly trees: Readonly<Record<Stage, ObjectId | undefined>>;
  readonly options: MergeOptions;
  readonly labels: Required<MergeLabels>;
  /** Above 0, this is a merge of merge bases, whose conflicts nobody will resolve. */
  readonly depth: number;
  readonly slots: Map<string, Slot> = new Map();
  readonly events: MergeEvent[] = [];
  /** The sides whose renames had to be looked for. */
  readonly searched: Set<Side> = new Set();
  clean = true;
  readonly #listings: Record<Stage, Map<string, TreeEntry[]>> = {
    base: new Map(),
    ours: new Map(),
    theirs: new Map(),
  };

  constructor(
    objects: ObjectReader & ObjectWriter,
    trees: MergeState["trees"],
    options: MergeOptions,
    depth: number,
  ) {
    this.objects = objects;
    this.trees = trees;
    this.options = options;
    this.labels = { base: "base", ours: "ours", theirs: "theirs", ...options.labels };
    this.depth = depth;
  }

  tell(kind: MergeEvent["kind"], paths: readonly string[], text: string): void {
    this.events.push({ kind, paths, text });
  }

  conflict(kind: ConflictKind, paths: readonly string[], text: string): void {
    this.clean = false;
    const title = kind === "path in the way" || kind === "paths collide" ? "implicit dir rename" : kind;
    this.tell(kind, paths, `CONFLICT (${title}): ${text}`);
  }

  /** What one of the three trees has at a path. */
  async find(stage: Stage, path: string): Promise<FileVersion | undefined> {
    const root = this.trees[stage];
    if (path === "") return root && { mode: FileMode.tree, id: root };
    const listings = this.#listings[stage];
    const directory = parentOf(path);
    if (!listings.has(directory)) {
      const found = await this.find(stage, directory);
      listings.set(directory, found?.mode === FileMode.tree ? await readTree(this.objects, found.id) : []);
    }
    const entry = findTreeEntry(listings.get(directory)!, path.slice(path.lastIndexOf("/") + 1));
    return entry && { mode: canonicalMode(entry.mode), id: entry.id };
  }

  async isDirectory(stage: Stage, path: string): Promise<boolean> {
    return (await this.find(stage, path))?.mode === FileMode.tree;
  }

  /** A free name for one side's file, when something else takes its path. */
  async asidePath(path: string, side: Side): Promise<string> {
    const stem = `${path}~${this.labels[side].replaceAll("/", "_")}`;
    for (let [name, count] = [stem, 0]; ; name = `${stem}_${count++}`) {
      if (!this.slots.has(name) && !(await this.find("ours", name)) && !(await this.find("theirs", name)))
        return name;
    }
  }
}

export const parentOf = (path: string): string => path.slice(0, Math.max(path.lastIndexOf("/"), 0));

/** The directories that a path is in, innermost first. */
export function directoriesOf(path: string): string[] {
  const directories: string[] = [];
  for (let end = path.lastIndexOf("/"); end > 0; end = path.lastIndexOf("/", end - 1))
    directories.push(path.slice(0, end));
  return directories;
}
