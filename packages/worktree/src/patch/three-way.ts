import { equalBytes } from "@packwire/bytes";
import { isBinary, type MergeOptions, mergeText, type TextMergeOptions } from "@packwire/diff";
import {
  findBaseBlob,
  type PatchedFile,
  type PatchingOptions,
  patchContent,
  readVersion,
} from "@packwire/diff/internal";
import { FileMode } from "@packwire/object";
import type { ObjectReader } from "@packwire/store";
import type { FilePatch } from "@packwire/text-diff";

/** What the index's three stages are to hold. A file that both sides added has no base. */
export type Stages = readonly [base: Uint8Array | undefined, ours: Uint8Array, theirs: Uint8Array];

type Options = PatchingOptions & Pick<TextMergeOptions, "favor">;

const NOTHING = new Uint8Array(0);

/** Applies each file's patch to the blob that it was made from, and merges the outcome with the file. */
export class PatchMerger {
  readonly conflicts: Map<string, Stages> = new Map();
  readonly #objects: ObjectReader;
  readonly #settings: MergeOptions;
  readonly #options: Options;

  constructor(objects: ObjectReader, settings: MergeOptions, options: Options) {
    this.#objects = objects;
    this.#settings = settings;
    this.#options = options;
  }

  /** The content, with markers if it conflicts. Undefined if the patch has to be applied directly. */
  async merge(patch: FilePatch, current: PatchedFile | undefined): Promise<Uint8Array | undefined> {
    const objects = this.#objects;
    const { oldPath, newPath } = patch;
    if (!current || newPath === undefined) return undefined;
    const id = oldPath === undefined ? undefined : await findBaseBlob(objects, patch);
    if (oldPath !== undefined && !id) return undefined;
    const base =
      id && (await readVersion(objects, { mode: FileMode.file, id }, newPath, this.#options)).content;
    const theirs = await patchContent(objects, patch, base ?? NOTHING, this.#options);
    return "reason" in theirs ? undefined : this.#join(newPath, [base, current.content, theirs]);
  }

  async #join(path: string, stages: Stages): Promise<Uint8Array> {
    const [base = NOTHING, ours, theirs] = stages;
    if (equalBytes(base, ours)) return theirs;
    if (equalBytes(base, theirs) || equalBytes(ours, theirs)) return ours;
    const { driver, markerSize } = (await this.#settings.driverFor?.(path)) ?? {};
    const { favor } = this.#options;
    if (driver === "binary" || [base, ours, theirs].some(isBinary)) {
      if (favor !== "ours" && favor !== "theirs") this.conflicts.set(path, stages);
      return favor === "theirs" ? theirs : ours;
    }
    const { content, conflicts } = mergeText(base, ours, theirs, {
      labels: { base: "base", ours: "ours", theirs: "theirs" },
      style: this.#settings.style,
      algorithm: "myers",
      favor: driver ?? favor,
      markerSize,
    });
    if (conflicts > 0) this.conflicts.set(path, stages);
    return content;
  }
}
