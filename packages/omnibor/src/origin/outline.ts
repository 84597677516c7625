/** What matters of a tree to one copy. Trees that differ only in content that the copy lacks mostly share one. */
export interface Outline {
  /** The number of one of those trees. */
  readonly tree: number;
  /** Its own files whose content the copy has. Neither list is in any order. */
  readonly shared: readonly SharedFile[];
  readonly subtrees: readonly Subtree[];
  /** How many files it has itself. */
  readonly ownCount: number;
  /** These three take in all that is below it. */
  readonly fileCount: number;
  readonly sharesAny: boolean;
  readonly height: number;
  /** For `Holdings` to count in. */
  references: number;
}

interface SharedFile {
  readonly name: string;
  /** The number of its id among the copy's. */
  readonly content: number;
}

interface Subtree {
  readonly name: string;
  readonly outline: Outline;
}

export const EMPTY_OUTLINE: Outline = {
  tree: -1,
  shared: [],
  subtrees: [],
  ownCount: 0,
  fileCount: 0,
  sharesAny: false,
  height: 0,
  references: 0,
};

/** The list with some items out and others in, or the list itself if that changes nothing. */
function patch<Item>(
  list: readonly Item[],
  removed: readonly Item[],
  added: readonly Item[],
  isSame: (a: Item, b: Item) => boolean,
): readonly Item[] {
  if (removed.length === added.length && removed.every((item, at) => isSame(item, added[at]!))) return list;
  const patched = list.slice();
  let used = 0;
  let at = 0;
  for (const item of removed) {
    // Items mostly go in the order in which they came, so each search starts where the last one ended.
    while (at >= patched.length || !isSame(item, patched[at]!)) at = at < patched.length ? at + 1 : 0;
    if (used < added.length) patched[at] = added[used++]!;
    else patched.splice(at, 1);
  }
  return used < added.length ? patched.concat(added.slice(used)) : patched;
}

const isSameFile = (a: SharedFile, b: SharedFile): boolean => a.content === b.content && a.name === b.name;
const isSameSubtree = (a: Subtree, b: Subtree): boolean => a.outline === b.outline && a.name === b.name;

/** Makes a tree's outline from that of a similar tree. */
export class OutlineEdit {
  readonly oldFiles: SharedFile[] = [];
  readonly newFiles: SharedFile[] = [];
  readonly oldTrees: Subtree[] = [];
  readonly newTrees: Subtree[] = [];
  /** How many more files the tree itself has, and whether every name has kept its type. */
  moreFiles = 0;
  hasSameNames = true;

  applyTo(base: Outline, tree: number): Outline {
    const shared = patch(base.shared, this.oldFiles, this.newFiles, isSameFile);
    const subtrees = patch(base.subtrees, this.oldTrees, this.newTrees, isSameSubtree);
    if (this.hasSameNames && shared === base.shared && subtrees === base.subtrees) return base;
    const ownCount = base.ownCount + this.moreFiles;
    let fileCount = ownCount;
    let sharesAny = shared.length > 0;
    let height = 0;
    for (const { outline } of subtrees) {
      fileCount += outline.fileCount;
      sharesAny ||= outline.sharesAny;
      height = Math.max(height, outline.height + 1);
    }
    return { tree, shared, subtrees, ownCount, fileCount, sharesAny, height, references: 0 };
  }
}
