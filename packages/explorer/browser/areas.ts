import { escapeControls } from "@packwire/bytes";
import type { ObjectType } from "@packwire/oid";
import type { Entry } from "./catalog.ts";
import type { Area, AreaView, Order, Row } from "./messages.ts";

interface Branch {
  readonly key: number;
  readonly name: string;
  readonly type: ObjectType | undefined;
  readonly parent: Branch | undefined;
  readonly children: Map<string, Branch>;
  readonly entries: Entry[];
  count: number;
  stored: number;
}

const MOST_ROWS = 25;
/** By how many levels are left to describe. Smaller areas than these would be too small to see. */
const MOST_CHILDREN = [0, 60, 150];

export function rowOf({ id, type, size, stored, depth, path }: Entry): Row {
  return { id, type, size, stored, depth, path: path && escapeControls(path) };
}

function describe({ key, name, type, count, stored, children }: Branch, levels: number): Area {
  const largest = [...children.values()].sort((a, b) => b.stored - a.stored).slice(0, MOST_CHILDREN[levels]);
  return {
    key,
    name: escapeControls(name),
    type,
    count,
    stored,
    children: largest.map((child) => describe(child, levels - 1)),
  };
}

/** The entries, grouped by path and type. */
export class Areas {
  readonly #branches: Branch[] = [];

  constructor(entries: readonly Entry[]) {
    const root = this.#child(undefined, "All", undefined);
    for (const entry of entries) {
      const { type, path } = entry;
      const names = path ? path.split("/") : [];
      const linked = type === "commit" || type === "tag" || path !== undefined;
      const leaf = (type === "blob" && names.pop()) || (linked ? `(${type}s)` : `(${type}s in no commit)`);
      const own = this.#child(
        names.reduce((parent, name) => this.#child(parent, name, undefined), root),
        leaf,
        type,
      );
      own.entries.push(entry);
      for (let branch: Branch | undefined = own; branch; branch = branch.parent) {
        branch.count++;
        branch.stored += entry.stored;
      }
    }
  }

  view(key: number, order: Order): AreaView {
    const chosen = this.#branches[key]!;
    const trail: Area[] = [];
    for (let branch: Branch | undefined = chosen; branch; branch = branch.parent)
      trail.unshift(describe(branch, 0));
    const inside = [chosen];
    for (const { children } of inside) for (const child of children.values()) inside.push(child);
    const rows = inside.flatMap(({ entries }) => entries).sort((a, b) => b[order] - a[order]);
    return {
      trail,
      directory: describe(chosen.type ? chosen.parent! : chosen, 2),
      rows: rows.slice(0, MOST_ROWS).map(rowOf),
    };
  }

  #child(parent: Branch | undefined, name: string, type: ObjectType | undefined): Branch {
    const label = `${type}/${name}`;
    let branch = parent?.children.get(label);
    if (branch) return branch;
    branch = {
      key: this.#branches.length,
      name,
      type,
      parent,
      children: new Map(),
      entries: [],
      count: 0,
      stored: 0,
    };
    parent?.children.set(label, branch);
    this.#branches.push(branch);
    return branch;
  }
}
