import { decodeText, GitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { resolveRevision } from "@packwire/graph";
import { expandShorthand, findRef } from "@packwire/graph/internal";
import { type ObjectId, parseId } from "@packwire/oid";
import { isValidBranchName } from "@packwire/refs";
import { type DirectoryStore, requireHeader } from "@packwire/store";
import { peel } from "@packwire/walk";

/** Something to merge, and how to speak of it. */
export interface MergeSource {
  /** A commit, or a tag of one. */
  readonly id: ObjectId;
  /** For conflict markers and the reflog. */
  readonly name: string;
  /** For the message, as in `FETCH_HEAD`: `branch 'topic' of <url>`, where the URL `.` is this repository. */
  readonly description: string;
}

/** A source, with the commit that it leads to. */
export type Head = MergeSource & { readonly commit: ObjectId };

export const KINDS = [
  ["refs/heads/", "branch", "branches"],
  ["refs/remotes/", "remote-tracking branch", "remote-tracking branches"],
  ["refs/tags/", "tag", "tags"],
] as const;

async function readFetchHead({ fs, gitDir, hash }: DirectoryStore): Promise<MergeSource[]> {
  const lines = decodeText(await fs.readFile(`${gitDir}/FETCH_HEAD`)).matchAll(/^(\w+)\t\t(.*)$/gm);
  return Array.from(lines, ([, id = "", description = ""]) => ({
    id: parseId(id, hash),
    name: id,
    description,
  }));
}

/** `FETCH_HEAD` stands for all that the last fetch marked to be merged. */
async function resolveSources(store: DirectoryStore, revision: string): Promise<MergeSource[]> {
  const id = await resolveRevision(store, revision, { prefer: "commit" });
  if (revision === "FETCH_HEAD") return readFetchHead(store);
  const expanded = await expandShorthand(store, revision);
  const short = expanded === revision ? revision : expanded.replace(/^refs\/(?:heads|remotes)\//, "");
  const ref = await findRef(store, expanded);
  const kind = KINDS.find(([prefix]) => ref?.target.startsWith(prefix))?.[1];
  const [, branch = "", steps] = /^(.+?)(\^+|~\d*)$/s.exec(short) ?? [];
  let description = `${(await requireHeader(store.objects, id)).type} '${short}'`;
  if (kind) description = `${kind} '${short}' of .`;
  else if (isValidBranchName(branch) && (await store.refs.read(`refs/heads/${branch}`)))
    description = `branch '${branch}'${/^~0+$/.test(steps!) ? "" : " (early part)"} of .`;
  return [{ id, name: revision, description }];
}

/** What `merge` is given, or else the upstream, with the commits that they lead to. */
export async function resolveHeads(
  store: DirectoryStore,
  config: Config,
  revisions: string | readonly (string | MergeSource)[] | undefined,
): Promise<Head[]> {
  if (revisions === undefined && config.getBoolean("merge.defaultToUpstream") === false)
    throw new GitError(
      "invalid-argument",
      "no commit is given to merge, and merge.defaultToUpstream is false",
    );
  const heads: Head[] = [];
  for (const item of [revisions ?? (await expandShorthand(store, "@{upstream}"))].flat()) {
    for (const source of typeof item === "string" ? await resolveSources(store, item) : [item])
      heads.push({ ...source, commit: await peel(store.objects, source.id, "commit") });
  }
  return heads;
}
