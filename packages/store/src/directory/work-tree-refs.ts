import { ifExists } from "@packwire/fs/internal";
import type { ObjectId } from "@packwire/oid";
import type { RefStore } from "../refs.ts";
import type { Store } from "../store.ts";
import type { DirectoryStore } from "./open.ts";

// Each work tree has its own `HEAD` and a few more refs. The others name them as `main-worktree/HEAD` and
// `worktrees/<id>/HEAD`.

type Source = Pick<Store, "refs">;

const isDirectory = (source: Source): source is DirectoryStore => "commonDir" in source;

/** Each work tree's git directory, by the prefix of its refs. */
async function listHomes({ fs, commonDir }: DirectoryStore): Promise<Map<string, string>> {
  const homes = new Map([["main-worktree/", commonDir]]);
  for (const { name } of (await ifExists(fs.readdir(`${commonDir}/worktrees`))) ?? [])
    if (await fs.lstat(`${commonDir}/worktrees/${name}/HEAD`))
      homes.set(`worktrees/${name}/`, `${commonDir}/worktrees/${name}`);
  return homes;
}

async function withRefsOf<Result>(
  { fs, commonDir, objectDir }: DirectoryStore,
  gitDir: string,
  use: (refs: RefStore) => Promise<Result>,
): Promise<Result> {
  const { openStore } = await import("./open.ts");
  const view = await openStore(fs, { gitDir, commonDir, objectDir, workTree: undefined });
  return use(view.refs).finally(() => view.close());
}

/** Lends the refs that a name is among, with the name as it is there. Undefined if it names no work tree that exists. */
export async function withHomeOf<Result>(
  source: Source,
  name: string,
  use: (refs: RefStore, name: string) => Promise<Result>,
): Promise<Result | undefined> {
  const [, prefix, own = ""] =
    /^(main-worktree\/|worktrees\/[^/]+\/)([A-Z_]+|refs\/(?:bisect|worktree|rewritten)\/.+)$/s.exec(name) ??
    [];
  if (prefix === undefined || !isDirectory(source)) return use(source.refs, name);
  const gitDir = (await listHomes(source)).get(prefix);
  return gitDir === undefined ? undefined : withRefsOf(source, gitDir, (refs) => use(refs, own));
}

/** The commits that the repository's other work trees are at. */
export async function listOtherHeads(source: Source): Promise<{ name: string; id: ObjectId }[]> {
  const heads: { name: string; id: ObjectId }[] = [];
  if (!isDirectory(source)) return heads;
  for (const [prefix, gitDir] of await listHomes(source)) {
    if (gitDir === source.gitDir) continue;
    const { id } = await withRefsOf(source, gitDir, (refs) => refs.resolve("HEAD"));
    if (id) heads.push({ name: `${prefix}HEAD`, id });
  }
  return heads;
}
