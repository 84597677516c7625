import { isGitError, quote } from "@packwire/bytes";
import { foldPath, precompose, refusePath, withPrecomposedNames } from "@packwire/fs/internal";
import type { RefValue } from "@packwire/refs";
import type { RefStoreContext } from "../ref-logging.ts";
import { isShared } from "../ref-names.ts";
import { refusal } from "../ref-rules.ts";
import { locateRef, RefFiles } from "./ref-files.ts";
import { type RefDisk, RefLocks } from "./ref-locks.ts";
import { caseConflict, FoldedNames, Listings } from "./ref-spellings.ts";

/** These have to be files, even on a disk that loses their capitals, as FAT can. */
const GITS_OWN = /^(?:[A-Z_]*HEAD|[A-Z]+_[A-Z_]+|refs\/remotes\/.+\/HEAD)$/;

interface Disk {
  /** The same for all names that it takes to be one. */
  readonly fold: (name: string) => string;
  /** Whether a file of this name is sure to be listed under it. */
  keeps(name: string): boolean;
  warn(message: string): void;
}

/**
 * The ref files, for one operation, on a disk that takes several names to be one or cannot hold some. A ref is only ever
 * the file that is spelled exactly as it is. No new ref may collide with another. One that cannot safely have a file,
 * such as `a/x` beside `A/y` or one of two that came in a clone, is kept in `packed-refs`, where git finds it too.
 */
class FoldingRefFiles extends RefFiles {
  readonly fold: (name: string) => string;
  readonly listings: Listings = new Listings(this.fs);
  readonly #disk: Disk;
  #names: FoldedNames | undefined;

  constructor(disk: Disk, ...rest: ConstructorParameters<typeof RefFiles>) {
    super(...rest);
    this.fold = disk.fold;
    this.#disk = disk;
  }

  /** Git lets a user switch to `MAIN`, which it then takes for `main`. To us that is a branch with no commits. */
  override async read(name: string): Promise<RefValue | undefined> {
    const value = await super.read(name);
    const target = name === "HEAD" && value && "target" in value ? value.target : undefined;
    if (target && (await this.#hasOthersFile(target)) && !(await this.packed()).get(target))
      this.#disk.warn(
        `HEAD names ${quote(target)}, which exists only in another spelling: switch to that one`,
      );
    return value;
  }

  override async readLoose(name: string): Promise<RefValue | undefined> {
    return (await this.isLoose(name)) ? super.readLoose(name) : undefined;
  }

  override async isLoose(name: string): Promise<boolean> {
    return !refusePath(this.fs, name) && (await super.isLoose(name)) && !(await this.#isMisspelled(name));
  }

  override async mayLog(name: string): Promise<boolean> {
    if (refusePath(this.fs, name)) return false;
    const [home, own] = locateRef(this.location, name);
    return !(await this.listings.isMisspelled(`${home}/logs`, own)) || !(await this.#findRival(name));
  }

  override findBelow(names: readonly string[]): Promise<string | undefined> {
    return super.findBelow(names.filter((name) => !refusePath(this.fs, name)));
  }

  override async pruneDirectories(name: string): Promise<void> {
    if (!refusePath(this.fs, name)) await super.pruneDirectories(name);
  }

  /** Where a locked ref's new value goes. Fails if it can go nowhere. */
  async placeFor(name: string, value: RefValue): Promise<"loose" | "packed"> {
    const problem = refusePath(this.fs, name);
    if (problem) {
      const message = `cannot store ${quote(name)}: ${problem} (the reftable format has no such limit)`;
      throw refusal("invalid-ref-name", message, name, "refname conflict");
    }
    if (await this.isLoose(name)) return "loose";
    const rival = await this.#findRival(name);
    // The lock shows how the file would be spelled.
    const fits =
      !(await this.#isMisspelled(name)) &&
      (this.#disk.keeps(name) || !(await this.#isMisspelled(name, ".lock")));
    const isLoose = fits && (!rival || "target" in value);
    if (!isLoose) {
      // A file may have come since the names were read, but not since the lock was taken.
      const collides = rival ?? (await this.#hasOthersFile(name));
      const mayPack = "id" in value && isShared(name) && (!collides || (await this.packed()).get(name));
      if (!mayPack) throw caseConflict(name, rival);
    }
    this.#names?.add(name);
    return isLoose ? "loose" : "packed";
  }

  async #hasOthersFile(name: string): Promise<boolean> {
    return !refusePath(this.fs, name) && (await super.isLoose(name)) && this.#isMisspelled(name);
  }

  async #isMisspelled(name: string, suffix = ""): Promise<boolean> {
    const [home, path] = locateRef(this.location, name);
    if (!this.#disk.keeps(path) && GITS_OWN.test(path)) return false;
    return this.listings.isMisspelled(home, path + suffix);
  }

  async #findRival(name: string): Promise<string | undefined> {
    if (!name.startsWith("refs/")) return undefined;
    if (!this.#names) {
      this.#names = new FoldedNames(this.fold);
      for (const loose of await this.looseNames()) this.#names.add(loose);
      for (const packed of (await this.packed()).list()) this.#names.add(packed.name);
    }
    return this.#names.findRival(name);
  }
}

/** Two spellings have one lock file, and a name that the disk cannot hold has none: it can only be deleted, from `packed-refs`. */
class FoldingRefLocks extends RefLocks {
  readonly #files: FoldingRefFiles;
  readonly #held = new Map<string, string>();

  constructor(files: FoldingRefFiles, timeout: number) {
    super(files, timeout);
    this.#files = files;
  }

  override async take(name: string): Promise<void> {
    const files = this.#files;
    if (refusePath(files.fs, name)) return;
    const twin = this.#held.get(files.fold(name));
    if (twin) throw caseConflict(name, twin);
    const before = this.madeDirectories.length;
    await super.take(name).catch((error) => {
      // A ref that is spelled otherwise is where a directory has to be.
      throw isGitError(error, "already-exists") ? caseConflict(name, undefined) : error;
    });
    for (const directory of this.madeDirectories.slice(before)) files.listings.noteMade(directory);
    this.#held.set(files.fold(name), name);
  }

  override async fill(name: string, value?: RefValue | null): Promise<void> {
    const isPacked = value && (await this.#files.placeFor(name, value)) === "packed";
    if (isPacked) this.packed.add(name);
    if (!refusePath(this.#files.fs, name)) await super.fill(name, isPacked ? undefined : value);
  }

  override async release(name: string): Promise<void> {
    this.packed.delete(name);
    if (this.#held.delete(this.#files.fold(name))) await super.release(name);
  }
}

/** Returns what gives each operation its own view of the files. */
export async function foldingRefFiles(
  { fs, location, hash, cache }: RefFiles,
  ignoresCase: boolean,
  { readConfig, onWarning }: RefStoreContext,
): Promise<() => RefDisk> {
  // A mistake in the configuration is for whoever reads it to report.
  const composes = await readConfig()
    .then((config) => config.getBoolean("core.precomposeUnicode"))
    .catch(() => false);
  const listing = composes ? withPrecomposedNames(fs) : fs;
  // A disk of macOS that minds case still does not mind the form.
  const fold = ignoresCase ? foldPath : fs.platform?.name === "macos" ? precompose : (name: string) => name;
  let said: string | undefined;
  function warnOnce(message: string): void {
    if (message !== said) onWarning?.(message);
    said = message;
  }
  const keepsCase = !(await new Listings(fs).isMisspelled(location.commonDir, "HEAD"));
  const keeps = (name: string): boolean =>
    /^[ -~]*$/.test(name) && (keepsCase || name === name.toLowerCase());
  return () => {
    const files = new FoldingRefFiles({ fold, keeps, warn: warnOnce }, listing, location, hash, cache);
    return { files, newLocks: (timeout) => new FoldingRefLocks(files, timeout) };
  };
}
