import { checkpoint, GitError, isGitError, quote } from "@packwire/bytes";
import { type DircacheEntry, encodeDircache } from "@packwire/dircache";
import { type FileStat, LockFile, removeTree } from "@packwire/fs";
import { Converter } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type DirectoryStore, requireObject } from "@packwire/store";
import { peel, type WalkedEntry } from "@packwire/walk";
import { FileWriter } from "../file-writer.ts";
import type { WorkTreeOptions } from "../options.ts";
import { newIndexVersion } from "../staging/index-version.ts";
import { nameRuleOf, type Plan, planCheckout } from "./plan.ts";

/**
 * Writes a commit's or a tree's files into a work tree that has none of them yet, and the index for them.
 * Nothing that is already there is overwritten or followed. If it fails, it removes what it wrote.
 */
export async function initialCheckout(
  store: DirectoryStore,
  treeish: ObjectId,
  options: WorkTreeOptions = {},
): Promise<void> {
  const { fs, objects, workTree } = store;
  if (workTree === undefined) throw new GitError("invalid-argument", "a bare repository has no work tree");
  const plan = await planCheckout(objects, await peel(objects, treeish, "tree"), nameRuleOf(fs), options);
  await objects.prefetch?.(plan.leaves.filter(({ mode }) => mode !== FileMode.gitlink).map(({ id }) => id));
  const config = await store.readConfig();
  const attributeFiles = new Map(
    plan.leaves
      .filter(({ name, mode }) => name === ".gitattributes" && mode !== FileMode.gitlink)
      .map(({ path, id }) => [path, id]),
  );
  const readAttributes = async (path: string): Promise<Uint8Array | undefined> =>
    attributeFiles.has(path)
      ? (await requireObject(objects, attributeFiles.get(path)!, "blob")).content
      : undefined;
  const converter = await Converter.create({
    fs,
    config,
    env: options.env,
    commonDir: store.commonDir,
    attributes: attributeFiles.size > 0 ? readAttributes : undefined,
  });
  const content = new FileWriter(store, config, converter, options);
  await content.prefetch(plan.leaves);
  const writer = new TreeWriter(store, workTree, content, options);
  try {
    await LockFile.replace(fs, `${store.gitDir}/index`, async () => {
      const assumeValid = config.getBoolean("core.ignoreStat");
      const entries = (await writer.write(plan)).map((entry) =>
        assumeValid ? { ...entry, assumeValid } : entry,
      );
      return encodeDircache(
        { version: newIndexVersion(config, options.env), entries, cacheTree: plan.cacheTree },
        store.hash,
      );
    });
  } catch (error) {
    await writer.undo();
    throw error;
  }
}

/**
 * Every name is created exclusively, all directories before any link, and only inside directories made here.
 * So no write can pass through a link, even where the file system takes two names to be one.
 */
class TreeWriter {
  readonly #store: DirectoryStore;
  readonly #root: string;
  readonly #content: FileWriter;
  readonly #options: WorkTreeOptions;
  /** The paths created at the top of the work tree. */
  readonly #made: string[] = [];

  constructor(store: DirectoryStore, root: string, content: FileWriter, options: WorkTreeOptions) {
    this.#store = store;
    this.#root = root;
    this.#content = content;
    this.#options = options;
  }

  async write({ directories, leaves }: Plan): Promise<DircacheEntry[]> {
    const { fs } = this.#store;
    const { signal, onProgress } = this.#options;
    for (const { name } of [
      ...leaves.filter(({ depth }) => depth === 0),
      ...directories.filter((path) => !path.includes("/")).map((name) => ({ name })),
    ]) {
      if (await fs.lstat(`${this.#root}/${name}`))
        throw new GitError("already-exists", `${quote(name)} is in the way of the checkout`);
    }
    // From here on, a name that is taken can only be another spelling of one of ours. Directories merge.
    for (const path of directories) {
      await this.#create(path, (target) => fs.mkdir(target));
      await checkpoint(signal);
    }
    const isLink = ({ mode }: WalkedEntry): boolean => mode === FileMode.symlink;
    const entries: DircacheEntry[] = [];
    const unwritten: string[] = [];
    for (const leaf of [...leaves.filter((leaf) => !isLink(leaf)), ...leaves.filter(isLink)]) {
      const { path, mode, id } = leaf;
      const created = await this.#create(path, (target) => this.#content.write(leaf, target));
      if (!created) unwritten.push(path);
      const stat: FileStat | undefined = created ? await fs.lstat(`${this.#root}/${path}`) : undefined;
      entries.push({ path, mode, id, stat });
      onProgress?.({ phase: "checkout", done: entries.length, total: leaves.length });
      await checkpoint(signal);
    }
    if (unwritten.length > 0) {
      const { describeCollisions } = await import("./collisions.ts");
      const all = [...directories, ...leaves.map(({ path }) => path)];
      for (const message of describeCollisions(unwritten, all)) this.#options.onWarning?.(message);
    }
    return entries;
  }

  async undo(): Promise<void> {
    for (const path of this.#made) await removeTree(this.#store.fs, path);
  }

  /** False if the name is taken. */
  async #create(path: string, create: (target: string) => Promise<void>): Promise<boolean> {
    const target = `${this.#root}/${path}`;
    try {
      await create(target);
    } catch (error) {
      if (isGitError(error, "already-exists")) return false;
      throw error;
    }
    if (!path.includes("/")) this.#made.push(target);
    return true;
  }
}
