import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { Pathspec, type TreeChange, type TreeLimits, walkChanges } from "@packwire/walk";
import type { Change } from "../change.ts";
import { classifyChange } from "../trees.ts";
import { detectRenames, type RenameOptions } from "./detect.ts";
import { Lookalikes } from "./lookalikes.ts";

/** Finds what changed at one path between trees. If that is a new file, any file of the first may be where it came `from`. */
export class PathTracer {
  readonly #objects: ObjectReader;
  readonly #options: RenameOptions & TreeLimits;
  readonly #lookalikes: Lookalikes;

  constructor(objects: ObjectReader, options: RenameOptions & TreeLimits) {
    this.#objects = objects;
    this.#options = options;
    this.#lookalikes = new Lookalikes(objects, options);
  }

  /** `threshold` is the least similarity, in percent. */
  async trace(from: ObjectId | undefined, to: ObjectId, paths: Pathspec, threshold = 50): Promise<Change[]> {
    const changes = (await this.#compare(from, to, paths)).map(classifyChange);
    const [added] = changes;
    if (!from || changes.length !== 1 || added?.status !== "A" || added.path !== paths.items[0]?.path)
      return changes;

    const alike = await this.#lookalikes.find(from, added.after!, threshold);
    if (alike?.length === 0) return changes;
    const among = new Pathspec(alike, { literal: true });
    const gone = new Set(
      (await this.#compare(from, to, among)).flatMap(({ path, after }) => (after ? [] : path)),
    );
    const origins = (await this.#compare(from, undefined, among)).map(({ path, before }) =>
      classifyChange({ path, before, after: gone.has(path) ? undefined : before }),
    );
    return (
      await detectRenames(this.#objects, [...origins, added], { ...this.#options, threshold, copies: true })
    ).slice(-1);
  }

  async #compare(
    from: ObjectId | undefined,
    to: ObjectId | undefined,
    paths: Pathspec,
  ): Promise<TreeChange[]> {
    const changes: TreeChange[] = [];
    for await (const change of walkChanges(this.#objects, from, to, { ...this.#options, paths }))
      changes.push(change);
    return changes;
  }
}
