import { decodeText, GitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { resolveRevision } from "@packwire/graph";
import { expandShorthand } from "@packwire/graph/internal";
import { describeSource, type MergeSource } from "@packwire/history/internal";
import { type ObjectId, parseId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { peel } from "@packwire/walk";

export type { MergeSource };

/** A source, with the commit that it leads to. */
export type Head = MergeSource & { readonly commit: ObjectId };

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
  if (revision !== "FETCH_HEAD") return [await describeSource(store, revision)];
  await resolveRevision(store, revision);
  return readFetchHead(store);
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
