import {
  type ByteInput,
  checkpoint,
  collectBytes,
  decodeText,
  GitError,
  isGitError,
  type OperationOptions,
  quote,
} from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { type DircacheEntry, encodeDircache } from "@packwire/dircache";
import { type FileStat, LockFile, removeTree, writeNewFile } from "@packwire/fs";
import { peel, type TreeLimits, type WalkedEntry } from "@packwire/graph";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type DirectoryStore, requireHeader, requireObject } from "@packwire/store";
import { Converter } from "./convert/converter.ts";
import { type Plan, planCheckout } from "./plan.ts";

export interface CheckoutOptions extends OperationOptions, TreeLimits {
  /** Says where the user's own attributes file is. */
  env?: Environment;
  /** Hears of paths that collide on this file system, and of conversions that could not be made. */
  onWarning?: (message: string) => void;
}

/**
 * Writes a commit's or a tree's files into a work tree that has none of them yet, and the index for them.
 * Nothing that is already there is overwritten or followed. If it fails, it removes what it wrote.
 */
export async function initialCheckout(
  store: DirectoryStore,
  treeish: ObjectId,
  options: CheckoutOptions = {},
): Promise<void> {
  const { fs, objects, workTree } = store;
  if (workTree === undefined) throw new GitError("invalid-argument", "a bare repository has no work tree");
  const plan = await planCheckout(objects, await peel(objects, treeish, "tree"), options);
  if (objects.prefetch)
    await objects.prefetch(plan.leaves.filter(({ mode }) => mode !== FileMode.gitlink).map(({ id }) => id));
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
    attributes: readAttributes,
  });
  const writer = new TreeWriter(
    store,
    workTree,
    converter,
    config.getBoolean("core.symlinks") ?? true,
    options,
  );
  try {
    await LockFile.replace(fs, `${store.gitDir}/index`, async () => {
      const entries = await writer.write(plan);
      return encodeDircache({ entries, cacheTree: plan.cacheTree }, store.hash);
    });
  } catch (error) {
    await writer.undo();
    throw error;
  }
}

/** Linux takes no longer target. */
const LONGEST_LINK = 4096;

/**
 * Every name is created exclusively, all directories before any link, and only inside directories made here.
 * So no write can pass through a link, even where the file system takes two names to be one.
 */
class TreeWriter {
  readonly #store: DirectoryStore;
  readonly #root: string;
  readonly #converter: Converter;
  readonly #symlinks: boolean;
  readonly #options: CheckoutOptions;
  /** The paths created at the top of the work tree. */
  readonly #made: string[] = [];
  readonly #skippedFilters = new Set<string>();

  constructor(
    store: DirectoryStore,
    root: string,
    converter: Converter,
    symlinks: boolean,
    options: CheckoutOptions,
  ) {
    this.#store = store;
    this.#root = root;
    this.#converter = converter;
    this.#symlinks = symlinks;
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
    for (const leaf of [...leaves.filter((leaf) => !isLink(leaf)), ...leaves.filter(isLink)]) {
      const { path, mode, id } = leaf;
      const created = await this.#create(path, (target) => this.#writeLeaf(leaf, target));
      if (!created)
        this.#options.onWarning?.(
          `${quote(path)} collides with another path on this file system, and is not written`,
        );
      const stat: FileStat | undefined = created ? await fs.lstat(`${this.#root}/${path}`) : undefined;
      entries.push({ path, mode, id, stat });
      onProgress?.({ phase: "checkout", done: entries.length, total: leaves.length });
      await checkpoint(signal);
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

  async #writeLeaf(leaf: WalkedEntry, target: string): Promise<void> {
    const { fs, objects } = this.#store;
    const { path, mode, id } = leaf;
    if (mode === FileMode.gitlink) return fs.mkdir(target);
    const { size } = await requireHeader(objects, id, "blob");
    if (mode !== FileMode.symlink) {
      return writeNewFile(fs, target, await this.#contentOf(leaf), {
        permissions: mode === FileMode.executable ? 0o777 : 0o666,
      });
    }
    if (!this.#symlinks) return writeNewFile(fs, target, objects.stream(id));
    if (size > LONGEST_LINK)
      throw new GitError("io", `cannot create the link ${quote(path)}: its target has ${size} bytes`);
    return fs.symlink(decodeText(await collectBytes(objects.stream(id))).split("\0", 1)[0]!, target);
  }

  async #contentOf({ path, id }: WalkedEntry): Promise<ByteInput> {
    const { objects } = this.#store;
    const { onWarning } = this.#options;
    const conversion = await this.#converter.conversionFor(path);
    if (conversion.filter && !this.#skippedFilters.has(conversion.filter)) {
      this.#skippedFilters.add(conversion.filter);
      onWarning?.(
        `the filter ${quote(conversion.filter)} is not run: files such as ${quote(path)} are as they are stored`,
      );
    }
    if (!conversion.altersCheckout) return objects.stream(id);
    const { content } = await requireObject(objects, id);
    try {
      return conversion.toFile(content, id);
    } catch (error) {
      if (!isGitError(error, "unsupported")) throw error;
      onWarning?.(`${quote(path)} is written as it is stored: ${error.message}`);
      return content;
    }
  }
}
