import { checkpoint, compareText, isCheckpointDue } from "@packwire/bytes";
import type { PathChange } from "@packwire/graph";
import { editTreeAmong } from "@packwire/graph/internal";
import { canonicalMode, FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter } from "@packwire/store";
import { writeTogether } from "@packwire/store/internal";
import { type FileVersion, peel } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import { sameKind } from "../change.ts";
import { SideChanges } from "./changes.ts";
import { mergeVersions } from "./content.ts";
import type { Conflict, ConflictKind, MergeEvent, MergeOptions, MergeResult } from "./options.ts";
import { followRenames } from "./renames.ts";
import { directoriesOf, MergeState, otherSide, parentOf, SIDES, type Side, type Slot } from "./state.ts";

const inTheWay = (path: string, label: string, aside: string): string =>
  `directory in the way of ${path} from ${label}; moving it to ${aside} instead.`;

/** Decides what each slot leaves in the merged tree, and which are conflicts. */
class Resolver {
  readonly files = new Map<string, FileVersion>();
  readonly conflicts: Conflict[] = [];
  readonly #state: MergeState;
  readonly #directories = new Set<string>();

  constructor(state: MergeState) {
    this.#state = state;
  }

  /** Has to be called for what is inside a directory before a file of the directory's name. */
  async resolve(given: string, slot: Slot): Promise<void> {
    const state = this.#state;
    const { labels } = state;
    const { base, ours, theirs } = slot;
    const isAsIs = Object.keys(slot.origins).length === 0;
    // A side that left the path alone, or did the same as the other, has nothing to say.
    const plain = !isAsIs
      ? undefined
      : ours && sameVersion(ours, theirs)
        ? "ours"
        : base && sameVersion(base, ours)
          ? "theirs"
          : base && sameVersion(base, theirs)
            ? "ours"
            : undefined;
    if (plain && !slot[plain] && this.#directories.has(given))
      await this.#tellGaveWay(given, otherSide(plain));
    if (plain ? !slot[plain] : !ours && !theirs)
      return this.#record(
        given,
        slot,
        undefined,
        Boolean(plain || !base || !slot.disputed || this.#directories.has(given)),
      );

    let path = given;
    const displaced = this.#directories.has(path);
    const owner = !ours || (theirs && (await state.isDirectory("ours", path))) ? "theirs" : "ours";
    if (displaced) {
      path = await state.asidePath(path, owner);
      state.conflict("file/directory", [path, given], inTheWay(given, labels[owner], path));
    }
    const isFree = !displaced && !slot.disputed;
    if (plain) return this.#record(path, slot, slot[plain], isFree);

    if (ours && theirs && !sameKind(ours.mode, theirs.mode)) return this.#separate(path, slot);
    if (ours && theirs) {
      const origins = displaced ? { base: given, ours: given, theirs: given, ...slot.origins } : slot.origins;
      const { version, clean } = await mergeVersions(state, path, { ...slot, origins });
      if (!clean)
        state.conflict(
          ours.mode === FileMode.gitlink ? "submodule" : base ? "content" : "add/add",
          [path],
          `Merge conflict in ${path}`,
        );
      return this.#record(path, clean && displaced ? { [owner]: version } : slot, version, clean && isFree);
    }
    const side = ours ? "ours" : "theirs";
    if (base && !(slot.disputed && base.id === slot[side]!.id)) {
      state.conflict(
        "modify/delete",
        [path],
        `${path} deleted in ${labels[otherSide(side)]} and modified in ${labels[side]}.  Version ${labels[side]} of ${path} left in tree.`,
      );
    }
    this.#record(path, slot, base && state.depth > 0 ? base : slot[side], isFree && !base);
  }

  /** A file that one side left alone and the other made a directory. Git calls it a conflict, if it had renames to look for, but it is none. */
  async #tellGaveWay(path: string, idle: Side): Promise<void> {
    const state = this.#state;
    if (!state.searched.has(otherSide(idle))) return;
    const aside = await state.asidePath(path, idle);
    state.tell(
      "gave way",
      [aside, path],
      `CONFLICT (file/directory): ${inTheWay(path, state.labels[idle], aside)}`,
    );
  }

  /** A file, a link and a gitlink cannot be merged with each other, so both are kept. A file is the one to give way. */
  async #separate(path: string, slot: Slot): Promise<void> {
    const state = this.#state;
    const { base } = slot;
    if (state.depth > 0) return this.#record(path, slot, base, false);
    const file = SIDES.find((side) => sameKind(slot[side]!.mode, FileMode.file));
    const aside: string[] = [];
    for (const side of SIDES) {
      const version = slot[side]!;
      const stages = { base: base && sameKind(base.mode, version.mode) ? base : undefined, [side]: version };
      const place = (file ?? side) === side ? await state.asidePath(path, side) : path;
      if (place !== path) aside.push(place);
      this.#record(place, stages, version, false);
    }
    state.conflict(
      "distinct types",
      [path, ...aside],
      `${path} had different types on each side; renamed ${file ? "one" : "both"} of them so each can be recorded somewhere.`,
    );
  }

  #record(
    path: string,
    { base, ours, theirs }: Partial<Slot>,
    version: FileVersion | undefined,
    clean: boolean,
  ): void {
    if (!clean)
      this.conflicts.push({ path, ...(base && { base }), ...(ours && { ours }), ...(theirs && { theirs }) });
    if (!version) return;
    this.files.set(path, version);
    if (this.#directories.has(parentOf(path))) return;
    for (const directory of directoriesOf(path)) this.#directories.add(directory);
  }
}

const isConflict = (kind: MergeEvent["kind"]): kind is ConflictKind =>
  !["merged", "moved", "not moved", "gave way", "no submodule"].includes(kind);

/** A path that was moved out of another's way keeps what was said of it before. */
function withKinds(conflicts: readonly Conflict[], events: readonly MergeEvent[]): Conflict[] {
  const kinds = new Map<string, ConflictKind[]>();
  for (const { kind, paths } of events) {
    if (!isConflict(kind)) continue;
    const earlier = kind === "file/directory" ? (kinds.get(paths[1]!) ?? []) : [];
    for (const path of paths) kinds.set(path, [...(kinds.get(path) ?? earlier), kind]);
  }
  return conflicts.map((conflict) => ({
    ...conflict,
    kinds: [...new Set(kinds.get(conflict.path) ?? ["content" as const])],
  }));
}

/** `mergeTrees` at some depth of merging merge bases. */
export async function mergeAtDepth(
  objects: ObjectReader & ObjectWriter,
  trees: MergeState["trees"],
  options: MergeOptions,
  depth: number,
): Promise<MergeResult> {
  const state = new MergeState(objects, trees, options, depth);
  const { slots } = state;
  const changes = await SideChanges.find(state);
  const { present } = changes;
  if (options.renames !== false) await followRenames(state, changes);

  const resolver = new Resolver(state);
  for (const path of [...slots.keys()].sort(compareText).reverse()) {
    await resolver.resolve(path, slots.get(path)!);
    if (isCheckpointDue(options.signal)) await checkpoint(options.signal);
  }
  const edits = new Map<string, PathChange>();
  for (const [path, version] of present) if (version && !resolver.files.has(path)) edits.set(path, null);
  for (const [path, { id, mode }] of resolver.files)
    if (!sameVersion(present.get(path), { id, mode })) edits.set(path, { id, mode: canonicalMode(mode) });
  for (const { path, after } of changes.closed.theirs)
    edits.set(path, after ? { id: after.id, mode: FileMode.tree } : null);
  const events = state.events.sort((a, b) => compareText(a.paths[0]!, b.paths[0]!));
  return {
    tree:
      edits.size === 0 && trees.ours
        ? trees.ours
        : await editTreeAmong(objects, trees.ours, edits, [trees.base, trees.theirs]),
    clean: state.clean && resolver.conflicts.length === 0,
    conflicts: withKinds(resolver.conflicts, events).sort((a, b) => compareText(a.path, b.path)),
    messages: events.flatMap(({ kind, text }) => (kind === "gave way" ? [] : text)),
    events,
  };
}

/**
 * Merges two descendants of a tree, following renames, and stores the result. No index or work tree is needed, and only
 * the directories that changed are read. Commits may be given for trees, and undefined for a base that is empty.
 */
export async function mergeTrees(
  objects: ObjectReader & ObjectWriter,
  base: ObjectId | undefined,
  ours: ObjectId,
  theirs: ObjectId,
  options: MergeOptions = {},
): Promise<MergeResult> {
  const trees = {
    base: base && (await peel(objects, base, "tree")),
    ours: await peel(objects, ours, "tree"),
    theirs: await peel(objects, theirs, "tree"),
  };
  return writeTogether(objects, (batch) => mergeAtDepth(batch, trees, options, 0));
}
