import { compareText } from "@packwire/bytes";
import { diffDriver, sameKind } from "@packwire/diff/internal";
import type { DircacheEntry } from "@packwire/dircache";
import { attributesFromTree, Converter } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import type { DirectoryStore } from "@packwire/store";
import { type GrepHit, type GrepOptions, grepFiles, type SearchedFile } from "@packwire/treefs";
import { Pathspec, readBlob } from "@packwire/walk";
import type { WorkTreeOptions } from "../options.ts";
import { indexPathOf, loadIndex, viewIndex } from "../staging/index-file.ts";
import { findUntracked, type Untracked, type UntrackedOptions } from "../untracked.ts";
import { Workspace } from "../workspace.ts";

/** The index's entries, in order. None if there is no index. */
export async function readIndex(
  store: DirectoryStore,
  options: Pick<WorkTreeOptions, "env"> = {},
): Promise<readonly DircacheEntry[]> {
  return (await loadIndex(store, indexPathOf(store, options))).entries;
}

/** The files that the index does not have, as those that are ignored and those that are not. */
export function listUntracked(
  store: DirectoryStore,
  options: WorkTreeOptions & UntrackedOptions = {},
): Promise<Untracked> {
  return viewIndex(store, options, (workspace, index) => findUntracked(workspace, index, options));
}

/** The attributes and conversions that the work tree's own `.gitattributes` files give. A bare repository has only the general ones. */
export async function openAttributes(
  store: DirectoryStore,
  { env }: Pick<WorkTreeOptions, "env"> = {},
): Promise<Converter> {
  const config = await store.readConfig();
  return Converter.create({
    fs: store.fs,
    config,
    env,
    commonDir: store.commonDir,
    attributes: (await attributesFromTree(store, config, env)) ?? store.workTree,
  });
}

/** Searches the tracked files, or with `cached` their staged content, or with `untracked` all that are not ignored. */
export async function* grep(store: DirectoryStore, options: GrepWorkTreeOptions): AsyncIterable<GrepHit> {
  const workspace = await Workspace.open(store, options);
  const index = await loadIndex(store, indexPathOf(store, options));
  const pathspec = Pathspec.from(options.paths);
  const { converter } = await workspace.content(index);
  const tracked = index.entries
    .filter(({ path, mode }) => sameKind(mode, FileMode.file) && pathspec.matches(path))
    .map(({ path }) => path);
  const others = options.untracked
    ? (await findUntracked(workspace, index, { paths: pathspec })).untracked
    : [];

  async function* files(): AsyncIterable<SearchedFile> {
    for (const path of new Set([...tracked, ...others].sort(compareText))) {
      const entry = index.get(path);
      let content: Uint8Array | undefined;
      if (options.cached || entry?.assumeValid)
        content = entry && !entry.intentToAdd ? await readBlob(store.objects, entry.id) : undefined;
      else if ((await workspace.lstat(path))?.kind === "file")
        content = await store.fs.readFile(`${workspace.root}/${path}`);
      const diffs = content && (await converter.attributesOf(path)).get("diff");
      if (content) yield { path, content, binary: diffDriver(workspace.config, diffs).binary };
    }
  }
  yield* grepFiles(files(), options);
}
export interface GrepWorkTreeOptions extends GrepOptions, WorkTreeOptions {
  /** Searches the index, and not the files. */
  cached?: boolean;
  /** Searches the untracked files too. */
  untracked?: boolean;
}
