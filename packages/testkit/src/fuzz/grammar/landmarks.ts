import { zeroId } from "@packwire/oid";
import { absentId } from "../known-objects.ts";
import type { Survey } from "../survey.ts";

/** The repository's objects and refs that requests are made of. Where it has none of a kind, another stands in. */
export interface Landmarks {
  readonly tip: string;
  readonly branch: string;
  /** The tip's known history, nearest first, starting with the tip. */
  readonly commits: readonly string[];
  readonly parent: string;
  readonly middle: string;
  readonly root: string;
  readonly tag: string;
  readonly tagName: string;
  readonly tree: string;
  readonly blob: string;
  readonly blobSize: number;
  /** Some refs' names, and their values. */
  readonly names: readonly string[];
  readonly tips: readonly string[];
  readonly absent: string;
  readonly zero: string;
  /** Not all of the history is known, so it is too long to ask for again and again. */
  readonly isLarge: boolean;
}

/** What the grammar is filled in with. */
export type Ground = Survey & Landmarks;

export const MOST_REFS = 40;

export function landmarksOf({ refs, known, head }: Survey): Landmarks {
  const absent = absentId(known.hash);
  const [branch, tip] = [head ?? "refs/heads/main", refs.get(head ?? "") ?? absent];
  const commits = [...new Set([tip, ...known.depths([tip]).keys()])].filter(
    (id) => id === tip || known.has(id),
  );
  const tags = [...refs].filter(([name]) => name.startsWith("refs/tags/"));
  const [tagName, tag] = tags.find(([, id]) => known.get(id)?.type === "tag") ?? tags[0] ?? [branch, tip];
  const tree = known.get(tip)?.links[0] ?? tip;
  const blob = [...known.reach([tree])].find((id) => known.get(id)?.type === "blob") ?? tip;
  const names = [
    ...new Set([branch, ...[...refs.keys()].filter((name) => known.has(refs.get(name)!))]),
  ].slice(0, MOST_REFS);
  return {
    tip,
    branch,
    commits,
    parent: commits[1] ?? tip,
    middle: commits[commits.length >> 1]!,
    root: commits.at(-1)!,
    tag,
    tagName,
    tree,
    blob,
    blobSize: known.get(blob)?.content.length ?? 1,
    names,
    tips: [...new Set(names.map((name) => refs.get(name) ?? tip))],
    absent,
    zero: zeroId(known.hash),
    isLarge: [...known.reach([tip])].some((id) => !known.has(id)),
  };
}
