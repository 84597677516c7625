import type { TreeChange } from "@packwire/walk";

/** Added, copied, deleted, modified, renamed, changed in type, or unmerged: the letters of `git diff --name-status`. */
export type ChangeStatus = "A" | "C" | "D" | "M" | "R" | "T" | "U";

export interface Change extends TreeChange {
  readonly status: ChangeStatus;
  /** For a rename or a copy: the path that `before` was at. */
  readonly from?: string;
  /** For a rename or a copy: how much of the content stayed, in percent. */
  readonly similarity?: number;
}

/** Whether two modes are both of files, both of links, or both of gitlinks. */
export function sameKind(a: number, b: number): boolean {
  return (a & 0o170000) === (b & 0o170000);
}
