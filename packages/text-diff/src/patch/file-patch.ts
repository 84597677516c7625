import type { Hunk } from "../hunks.ts";

/** One direction of a `GIT binary patch`. */
export interface BinaryHunk {
  /** The whole content, or a delta as in a pack. */
  readonly kind: "literal" | "delta";
  /** What the patch says that `deflated` inflates to. Nothing has checked it. */
  readonly size: number;
  readonly deflated: Uint8Array;
}

/** What a patch does to one file. Paths are as the patch has them, and may lead anywhere. */
export interface FilePatch {
  /** Undefined for a file that is created. */
  readonly oldPath?: string;
  /** Undefined for a file that is deleted. If both are there and differ, the file is renamed or copied. */
  readonly newPath?: string;
  readonly copy?: boolean;
  /** For a plain unified diff, which has no modes or ids, and need not say that it creates its file. */
  readonly plain?: boolean;
  readonly oldMode?: number;
  /** Undefined if the mode stays. */
  readonly newMode?: number;
  /** The blobs of the `index` line, which may be abbreviated. */
  readonly oldId?: string;
  readonly newId?: string;
  /** The percentage of a `similarity index` or `dissimilarity index` line. */
  readonly score?: number;
  readonly hunks: readonly Hunk[];
  /** For a binary file. It is empty if the patch says only that the files differ. */
  readonly binary?: { readonly forward?: BinaryHunk; readonly backward?: BinaryHunk };
}

export type FileHeader = Omit<FilePatch, "hunks" | "binary">;

const OPPOSITES = { context: "context", added: "deleted", deleted: "added" } as const;

function reverseHunk({ oldStart, oldCount, newStart, newCount, heading, lines }: Hunk): Hunk {
  return {
    oldStart: newStart,
    oldCount: newCount,
    newStart: oldStart,
    newCount: oldCount,
    heading,
    lines: lines.map(({ kind, text, oldNumber, newNumber, noNewline }) => ({
      kind: OPPOSITES[kind],
      text,
      oldNumber: newNumber,
      newNumber: oldNumber,
      noNewline,
    })),
  };
}

/** The patch that undoes another. Its files are in the opposite order. */
export function reversePatch(files: readonly FilePatch[]): FilePatch[] {
  return files.toReversed().map((file) => {
    const { oldPath, newPath, oldMode, newMode, oldId, newId, hunks, binary } = file;
    const keepsMode = newMode === undefined && newPath !== undefined;
    return {
      ...file,
      oldPath: newPath,
      newPath: oldPath,
      oldMode: keepsMode ? oldMode : newMode,
      newMode: keepsMode ? undefined : oldMode,
      oldId: newId,
      newId: oldId,
      hunks: hunks.map(reverseHunk),
      binary: binary && { forward: binary.backward, backward: binary.forward },
    };
  });
}
