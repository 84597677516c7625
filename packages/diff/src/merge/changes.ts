import { compareText } from "@packwire/bytes";
import { canonicalMode, FileMode } from "@packwire/object";
import { type FileVersion, readTree, type TreeChange } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import type { Change } from "../change.ts";
import { classifyChange, diffTrees } from "../trees.ts";
import { type MergeState, SIDES, type Side, STAGES, type Stage } from "./state.ts";

type Versions = Partial<Record<Stage, FileVersion>>;

/** Below this, trees are compared by `diffTrees`, which has the limit on depth. */
const DEEPEST = 64;

const asTree = (version: FileVersion | undefined): FileVersion | undefined =>
  version?.mode === FileMode.tree ? version : undefined;
const asFile = (version: FileVersion | undefined): FileVersion | undefined =>
  asTree(version) ? undefined : version;

/**
 * What each side did, with a slot for each file. A directory that only one side touched is left closed, and is taken whole,
 * unless a rename has to be looked for in it. So a small change costs little, however far the other side has moved.
 */
export class SideChanges {
  readonly files: Record<Side, Change[]> = { ours: [], theirs: [] };
  readonly closed: Record<Side, TreeChange[]> = { ours: [], theirs: [] };
  /** What ours has at each path that has a slot, which a rename may then change. */
  readonly present: Map<string, FileVersion | undefined> = new Map();
  readonly #state: MergeState;

  private constructor(state: MergeState) {
    this.#state = state;
  }

  static async find(state: MergeState): Promise<SideChanges> {
    const changes = new SideChanges(state);
    const roots: Versions = {};
    for (const stage of STAGES) roots[stage] = await state.find(stage, "");
    await changes.#compare("", roots, 0);
    for (const side of SIDES) changes.#sort(side);
    return changes;
  }

  /** Lists the files in a side's closed directories too. */
  async open(side: Side): Promise<void> {
    for (const change of this.closed[side].splice(0)) await this.#list(side, change);
    this.#sort(side);
  }

  #sort(side: Side): void {
    this.files[side].sort((a, b) => compareText(a.path, b.path));
  }

  async #compare(prefix: string, trees: Versions, depth: number): Promise<void> {
    const entries = new Map<string, Versions>();
    for (const stage of STAGES) {
      const id = trees[stage]?.id;
      for (const entry of id ? await readTree(this.#state.objects, id) : []) {
        const versions = entries.get(entry.name) ?? {};
        versions[stage] = { mode: canonicalMode(entry.mode), id: entry.id };
        entries.set(entry.name, versions);
      }
    }
    for (const [name, versions] of entries) {
      const [path, before] = [prefix + name, versions.base];
      const changed = SIDES.filter((side) => !sameVersion(before, versions[side]));
      if (changed.length === 2 && depth < DEEPEST && STAGES.every((stage) => asTree(versions[stage]))) {
        await this.#compare(`${path}/`, versions, depth + 1);
        continue;
      }
      for (const side of changed) {
        const change = { path, before, after: versions[side] };
        if (changed.length === 1 && !asFile(before) && !asFile(change.after)) this.closed[side].push(change);
        else await this.#list(side, change);
      }
    }
  }

  async #list(side: Side, { path, before, after }: TreeChange): Promise<void> {
    const { objects, options } = this.#state;
    if (asFile(before) || asFile(after))
      this.#add(side, classifyChange({ path, before: asFile(before), after: asFile(after) }));
    const [from, to] = [asTree(before)?.id, asTree(after)?.id];
    for (const change of from || to ? await diffTrees(objects, from, to, { ...options, renames: false }) : [])
      this.#add(side, { ...change, path: `${path}/${change.path}` });
  }

  #add(side: Side, change: Change): void {
    const { slots } = this.#state;
    const { path, before, after } = change;
    const slot = slots.get(path) ?? { base: before, ours: before, theirs: before, origins: {} };
    slot[side] = after;
    slots.set(path, slot);
    this.present.set(path, slot.ours);
    this.files[side].push(change);
  }
}
