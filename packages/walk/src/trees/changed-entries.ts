import { viewOf } from "@packwire/bytes";
import { TreeCursor } from "@packwire/object";
import type { HashAlgorithm } from "@packwire/oid";
import { matchLength } from "@packwire/packfile/internal";

/**
 * A cursor that passes over the entries that an earlier tree has in the same place. From one commit to the next a
 * directory mostly changes in an id or two, and comparing bytes is far cheaper than looking each id up.
 */
export class ChangedEntries {
  readonly cursor: TreeCursor;
  readonly view: DataView;
  /** Undefined once the two trees' entries no longer line up. */
  #earlier: DataView | undefined;

  constructor(content: Uint8Array, hash: HashAlgorithm, earlier: DataView | undefined) {
    this.cursor = new TreeCursor(content, hash);
    this.view = viewOf(content);
    this.#earlier = earlier;
  }

  next(): boolean {
    const { cursor, view } = this;
    const earlier = this.#earlier;
    if (!earlier) return cursor.next();
    const { end } = cursor;
    const difference =
      end + matchLength(view, end, earlier, end, Math.min(view.byteLength, earlier.byteLength) - end);
    if (difference === view.byteLength && difference === earlier.byteLength) return false;
    do if (!cursor.next()) return false;
    while (cursor.end <= difference);
    if (difference < cursor.idStart) this.#earlier = undefined;
    return true;
  }
}
