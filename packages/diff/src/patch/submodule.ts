import { algorithmOf, type ObjectId, zeroId } from "@packwire/oid";
import { findMergeBases, type History, walkCommits } from "@packwire/walk";
import type { Change } from "../change.ts";
import type { PatchOptions } from "./patch.ts";

/** What `diff.submodule=log` says of a gitlink that changed. */
export interface SubmoduleSummary {
  /** One line. */
  readonly header: string;
  /** Whether the submodule has the commits that the change names. */
  readonly isKnown: boolean;
  /** Along first parents, newest first: those that were gained (`>`) or lost (`<`). */
  readonly commits: readonly { readonly sign: "<" | ">"; readonly id: ObjectId }[];
}

async function listSides(
  history: History,
  [from, to]: readonly [ObjectId, ObjectId],
  exclude: readonly ObjectId[],
): Promise<SubmoduleSummary["commits"]> {
  const lost = new Set([from]);
  const commits: { sign: "<" | ">"; id: ObjectId }[] = [];
  for await (const { id, parents } of walkCommits(history, {
    include: [from, to],
    exclude,
    firstParent: true,
  })) {
    if (lost.has(id) && parents[0]) lost.add(parents[0]);
    commits.push({ sign: lost.has(id) ? "<" : ">", id });
  }
  return commits;
}

/** `history` is the submodule's, if it has been cloned. */
export async function summarizeSubmodule(
  history: History | undefined,
  { path, before, after }: Change,
  { abbreviate = String }: Pick<PatchOptions, "abbreviate"> = {},
): Promise<SubmoduleSummary> {
  const [from, to] = [before?.id, after?.id];
  const zero = zeroId(algorithmOf((from ?? to)!));
  const range = async (dots: string): Promise<string> =>
    `Submodule ${path} ${await abbreviate(from ?? zero)}${dots}${await abbreviate(to ?? zero)}`;
  let isKnown = history !== undefined;
  for (const id of [from, to]) if (id && !(await history?.find(id))) isKnown = false;
  if (!history || !isKnown || !from || !to) {
    const isMissing = history ? !isKnown : from && to;
    const remark = isMissing ? "commits not present" : from ? "submodule deleted" : "new submodule";
    return { header: `${await range("...")} (${remark})\n`, isKnown, commits: [] };
  }
  const bases = await findMergeBases(history, from, [to]);
  const isLinear = bases[0] === from || bases[0] === to;
  return {
    header: `${await range(isLinear ? ".." : "...")}${bases[0] === to ? " (rewind)" : ""}:\n`,
    isKnown,
    commits: await listSides(history, [from, to], bases),
  };
}
