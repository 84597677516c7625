import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { DircacheEntry } from "@packwire/dircache";
import type { FileStat, FileSystem } from "@packwire/fs";
import { precompose, withPrecomposedNames } from "@packwire/fs/internal";
import { type AttributesReader, attributesFromTree, Converter, readRuleFile } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import { type HashAlgorithm, hashObject, type ObjectId } from "@packwire/oid";
import { type DirectoryStore, findRepository, openStore, type RepositoryLocation } from "@packwire/store";
import { type FileVersion, peel, readBlob } from "@packwire/walk";
import { checkPath, type NameRule, nameRuleOf } from "./checkout/plan.ts";
import { FileContent } from "./content.ts";
import type { WorkTreeOptions } from "./options.ts";
import { IgnoreRules } from "./rules/ignore.ts";
import { readSparsePatterns, type SparsePatterns } from "./rules/sparse.ts";
import type { Index } from "./staging/index-state.ts";
import { leadingDirectories } from "./staging/leading-directories.ts";

/** How a file compares with its index entry. `mode` is the one that it would be staged with. */
export type Inspection =
  | { readonly state: "same" | "missing" }
  | { readonly state: "modified"; readonly mode: number; readonly stat: FileStat };

const SAME: Inspection = { state: "same" };
const MISSING: Inspection = { state: "missing" };

/** A work tree and its settings, for the length of one operation. Paths are from its top. */
export class Workspace {
  readonly store: DirectoryStore;
  readonly fs: FileSystem;
  readonly root: string;
  readonly config: Config;
  readonly options: WorkTreeOptions;
  readonly ignoreCase: boolean;
  readonly precomposes: boolean;
  /** Whether the settings say that one file has several spellings. */
  readonly folds: boolean;
  /** For a path that is to have a file. */
  readonly fileNames: NameRule | undefined;
  /** For a path that is only to be in the index. As in git, only Windows minds, and only under `core.protectNTFS`. */
  readonly indexNames: NameRule | undefined;
  /** Whether a file that is staged or written is from then on assumed to be unchanged. */
  readonly ignoresStat: boolean;
  readonly sparse: SparsePatterns | undefined;
  readonly ignoreRules: IgnoreRules = new IgnoreRules(this);
  /** Those that are known to be real directories, all the way down from the top. */
  readonly directories: Set<string> = new Set([""]);
  readonly #fileMode: boolean;
  readonly #symlinks: boolean;
  readonly #trustsCtime: boolean;
  #content: Promise<FileContent> | undefined;

  private constructor(
    store: DirectoryStore,
    root: string,
    config: Config,
    options: WorkTreeOptions,
    sparse: SparsePatterns | undefined,
  ) {
    this.store = store;
    const composes = config.getBoolean("core.precomposeUnicode") ?? false;
    const platform = store.fs.platform?.name;
    this.fs = composes ? withPrecomposedNames(store.fs) : store.fs;
    this.precomposes = composes && platform === "macos";
    this.fileNames = nameRuleOf(store.fs);
    this.indexNames =
      platform !== "macos" && (config.getBoolean("core.protectNTFS") ?? true) ? this.fileNames : undefined;
    this.root = root;
    this.config = config;
    this.options = options;
    this.ignoreCase = config.getBoolean("core.ignoreCase") ?? false;
    this.folds = this.ignoreCase || this.precomposes;
    this.ignoresStat = config.getBoolean("core.ignoreStat") ?? false;
    this.sparse = sparse;
    this.#fileMode = config.getBoolean("core.fileMode") ?? true;
    this.#symlinks = config.getBoolean("core.symlinks") ?? true;
    this.#trustsCtime = config.getBoolean("core.trustCtime") ?? true;
  }

  static async open(store: DirectoryStore, options: WorkTreeOptions): Promise<Workspace> {
    if (store.workTree === undefined)
      throw new GitError("invalid-argument", "this operation must be run in a work tree");
    const config = await store.readConfig();
    return new Workspace(store, store.workTree, config, options, await readSparsePatterns(store, config));
  }

  /** The same for all the spellings that the settings make one. */
  readonly fold = (path: string): string => {
    const composed = this.precomposes ? precompose(path) : path;
    return this.ignoreCase ? composed.toLowerCase() : composed;
  };

  /** False for a path that the platform would refuse, or take for another. It is never to be looked for. */
  canHold(path: string): boolean {
    return !this.fileNames || !path.split("/").some(this.fileNames);
  }

  /** For reading files: their attributes come from the work tree, and failing that from the index. */
  content(index: Index): Promise<FileContent> {
    this.#content ??= this.contentWith(
      async (path) => (await this.attributesOnDisk(path)) ?? this.attributesIn(index.get(path)),
    );
    return this.#content;
  }

  async contentWith(usual: AttributesReader): Promise<FileContent> {
    const { fs, store, config, options } = this;
    const attributes = (await attributesFromTree(store, config, options.env)) ?? usual;
    return new FileContent(
      store,
      config,
      await Converter.create({ fs, config, env: options.env, commonDir: store.commonDir, attributes }),
      options,
    );
  }

  async attributesOnDisk(path: string): Promise<Uint8Array | undefined> {
    return this.canHold(path) ? readRuleFile(this.fs, `${this.root}/${path}`) : undefined;
  }

  async attributesIn(version: FileVersion | undefined): Promise<Uint8Array | undefined> {
    return version && version.mode !== FileMode.gitlink
      ? readBlob(this.store.objects, version.id)
      : undefined;
  }

  /** The outermost of a path's directories that is not one, with what is there in its place, if anything. */
  async findObstacle(path: string): Promise<{ path: string; stat: FileStat | undefined } | undefined> {
    for (const directory of leadingDirectories(path)) {
      if (this.directories.has(directory)) continue;
      const stat = await this.lstatWithin(directory);
      if (stat?.kind !== "directory") return { path: directory, stat };
      this.directories.add(directory);
    }
    return undefined;
  }

  /** What is at a path. What lies beyond a link is not in the work tree. */
  async lstat(path: string): Promise<FileStat | undefined> {
    return (await this.findObstacle(path)) ? undefined : this.lstatWithin(path);
  }

  /** `lstat`, for a path whose directory is known to be a real one. */
  lstatWithin(path: string): Promise<FileStat | undefined> | undefined {
    return this.fileNames?.(path.slice(path.lastIndexOf("/") + 1))
      ? undefined
      : this.fs.lstat(`${this.root}/${path}`);
  }

  /** Whether a path is one that `add` and `rm` leave alone. */
  isOutside({ path, skipWorktree }: Pick<DircacheEntry, "path" | "skipWorktree">): boolean {
    return Boolean(skipWorktree) || this.sparse?.includes(path) === false;
  }

  /** The repository inside a directory, if there is one. */
  async nestedRepository(path: string): Promise<RepositoryLocation | undefined> {
    const location =
      (await this.fs.lstat(`${this.root}/${path}/.git`)) &&
      (await findRepository(this.fs, `${this.root}/${path}`).catch(() => undefined));
    return location?.gitDir === this.store.gitDir ? undefined : location;
  }

  async nestedHead(path: string): Promise<ObjectId | undefined> {
    const location = await this.nestedRepository(path);
    const nested = location && (await openStore(this.fs, location));
    return (await nested?.refs.resolve("HEAD").finally(nested.close))?.id;
  }

  /** What the file system cannot be trusted to say is taken from the mode that is `staged`. */
  modeOf({ kind, permissions }: FileStat, staged: number | undefined): number {
    if (kind !== "file") return kind === "symlink" ? FileMode.symlink : FileMode.gitlink;
    if (staged === FileMode.symlink && !this.#symlinks) return staged;
    return (this.#fileMode ? permissions & 0o100 : staged === FileMode.executable)
      ? FileMode.executable
      : FileMode.file;
  }

  /** Whether the stat data alone shows that a file is as its entry says. */
  looksSame(index: Index, entry: DircacheEntry, now: FileStat): boolean {
    const then = entry.stat;
    return (
      then !== undefined &&
      then.mtimeSeconds === now.mtimeSeconds >>> 0 &&
      then.mtimeNanoseconds === now.mtimeNanoseconds &&
      (!this.#trustsCtime ||
        (then.ctimeSeconds === now.ctimeSeconds >>> 0 && then.ctimeNanoseconds === now.ctimeNanoseconds)) &&
      then.size % 2 ** 32 === now.size % 2 ** 32 &&
      then.ino === now.ino &&
      then.uid === now.uid &&
      then.gid === now.gid &&
      !entry.intentToAdd &&
      entry.mode !== FileMode.gitlink &&
      entry.mode === this.modeOf(now, entry.mode) &&
      !index.isRacy(entry) &&
      // A size of 0 on anything but an empty file marks an entry that was found to be racy and wrong.
      (now.size > 0 || entry.id === emptyBlobId(this.store.hash))
    );
  }

  /**
   * Compares a file with its entry, reading it only if the stat data leaves doubt, and then freshens that data. Unless
   * `always`, an entry that is marked as not to be checked counts as the same.
   */
  async inspect(index: Index, entry: DircacheEntry, always = false): Promise<Inspection> {
    const { path } = entry;
    if (!always && (entry.assumeValid || entry.skipWorktree)) return SAME;
    const stat = await this.lstat(path);
    if (!stat) return MISSING;
    if (this.looksSame(index, entry, stat)) return SAME;
    const mode = stat.kind === "other" ? FileMode.file : this.modeOf(stat, entry.mode);
    const modified: Inspection = { state: "modified", mode, stat };
    if (stat.kind === "directory") {
      const head = await this.nestedHead(path);
      return entry.mode !== FileMode.gitlink
        ? head
          ? modified
          : MISSING
        : head && head !== entry.id
          ? modified
          : SAME;
    }
    const size = entry.stat?.size ?? 0;
    if (
      entry.intentToAdd ||
      mode !== entry.mode ||
      stat.kind === "other" ||
      (size > 0 && size % 2 ** 32 !== stat.size % 2 ** 32)
    )
      return modified;
    if ((await (await this.content(index)).hash(path, stat, entry.id, false)) !== entry.id) return modified;
    if (index.get(path) === entry) index.set({ ...entry, stat });
    return SAME;
  }

  /** The entry that a file would get. With `store`, its blob is written. */
  async entryFor(index: Index, path: string, stat: FileStat, store: boolean): Promise<DircacheEntry> {
    const stages = index.stagesOf(path);
    const old = stages.find(({ stage }) => stage === 2) ?? stages[0];
    const mode = this.modeOf(stat, old?.mode);
    checkPath(path, mode, this.indexNames);
    if (stat.kind === "other")
      throw new GitError("unsupported", `${quote(path)} is not a file, a link or a repository`);
    const staged = old?.mode === FileMode.gitlink ? undefined : old?.id;
    const id =
      mode === FileMode.gitlink
        ? ((await this.nestedHead(path)) ?? (staged ? undefined : old?.id))
        : await (await this.content(index)).hash(path, stat, staged, store);
    if (!id) throw new GitError("invalid-argument", `${quote(path)} does not have a commit checked out`);
    return { path, mode, id, stat, assumeValid: this.ignoresStat };
  }

  /** The tree of `HEAD`, unless its branch has no commit yet. */
  async headTree(): Promise<ObjectId | undefined> {
    const { id } = await this.store.refs.resolve("HEAD");
    return id && peel(this.store.objects, id, "tree");
  }
}

const emptyBlobIds: Partial<Record<HashAlgorithm, ObjectId>> = {};

export function emptyBlobId(hash: HashAlgorithm): ObjectId {
  emptyBlobIds[hash] ??= hashObject("blob", new Uint8Array(0), hash);
  return emptyBlobIds[hash];
}
