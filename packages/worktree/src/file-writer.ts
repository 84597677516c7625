import { type ByteInput, decodeText, GitError, isGitError, quote, toByteStream } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { writeNewFile } from "@packwire/fs";
import type { AttributeValue, Conversion, Converter } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type DirectoryStore, requireHeader, requireObject } from "@packwire/store";
import type { FileVersion } from "@packwire/walk";
import type { Filter, WorkTreeOptions } from "./options.ts";

/** Linux takes no longer target. */
const LONGEST_LINK = 4096;

/** Writes blobs as files, through each path's conversions and filter. */
export class FileWriter {
  readonly converter: Converter;
  protected readonly store: DirectoryStore;
  protected readonly config: Config;
  protected readonly options: WorkTreeOptions;
  readonly #symlinks: boolean;
  readonly #skippedFilters = new Set<string>();

  constructor(store: DirectoryStore, config: Config, converter: Converter, options: WorkTreeOptions) {
    this.converter = converter;
    this.store = store;
    this.config = config;
    this.options = options;
    this.#symlinks = config.getBoolean("core.symlinks") ?? true;
  }

  /** Fails if a filter that these need cannot be run, and tells the others which blobs they are about to get. */
  async prefetch(files: readonly (FileVersion & { path: string })[]): Promise<void> {
    const wanted = new Map<Filter, ObjectId[]>();
    const { filters = {} } = this.options;
    const mayMatter =
      Object.values(filters).some(({ prepare }) => prepare) || this.config.subsections("filter").length > 0;
    for (const { path, mode, id } of mayMatter ? files : []) {
      const name =
        (mode === FileMode.file || mode === FileMode.executable) &&
        (await this.converter.attributesOf(path)).get("filter");
      if (typeof name !== "string") continue;
      this.filterFor({ filter: name }, path, "smudge");
      const filter = this.#named(name);
      if (filter && !wanted.get(filter)?.push(id)) wanted.set(filter, [id]);
    }
    for (const [filter, ids] of wanted) await filter.prepare?.(ids);
  }

  /** Creates `target`, which must not exist. */
  async write({ path, mode, id }: FileVersion & { path: string }, target: string): Promise<void> {
    const { fs, objects } = this.store;
    if (mode === FileMode.gitlink) return fs.mkdir(target);
    const { size } = await requireHeader(objects, id, "blob");
    if (mode !== FileMode.symlink) {
      return writeNewFile(fs, target, await this.#toFile(path, id), {
        permissions: mode === FileMode.executable ? 0o777 : 0o666,
      });
    }
    if (!this.#symlinks) return writeNewFile(fs, target, objects.stream(id));
    if (size > LONGEST_LINK)
      throw new GitError("io", `cannot create the link ${quote(path)}: its target has ${size} bytes`);
    return fs.symlink(
      decodeText((await requireObject(objects, id, "blob")).content).split("\0", 1)[0]!,
      target,
    );
  }

  async #toFile(path: string, id: ObjectId): Promise<ByteInput> {
    const { objects } = this.store;
    const conversion = await this.converter.conversionFor(path);
    let content: ByteInput = objects.stream(id);
    try {
      if (conversion.altersCheckout)
        content = conversion.toFile((await requireObject(objects, id, "blob")).content, id);
    } catch (error) {
      if (!isGitError(error, "unsupported")) throw error;
      this.options.onWarning?.(`${quote(path)} is written as it is stored: ${error.message}`);
    }
    return (
      (await this.filterFor(conversion, path, "smudge")?.smudge?.(toByteStream(content), path)) ?? content
    );
  }

  #named(name: AttributeValue): Filter | undefined {
    const { filters = {} } = this.options;
    return typeof name === "string" && Object.hasOwn(filters, name) ? filters[name] : undefined;
  }

  /** A filter that is configured, and that nobody has supplied, is passed over with a warning unless it is needed. An LFS pointer may stand for its file. */
  protected filterFor(
    { filter: name }: Pick<Conversion, "filter">,
    path: string,
    direction: "clean" | "smudge",
  ): Filter | undefined {
    const filter = this.#named(name);
    if (filter || name === undefined) return filter?.[direction] && filter;
    const needed = this.config.get(`filter.${name}.process`)
      ? "process"
      : this.config.getBoolean(`filter.${name}.required`) && "required";
    if (needed && (direction === "clean" || name !== "lfs"))
      throw new GitError(
        "unsupported",
        `${quote(path)} needs the filter ${quote(name)}, which cannot be run, because of ${quote(`filter.${name}.${needed}`)}`,
      );
    if (!this.#skippedFilters.has(name) && this.config.subsections("filter").includes(name))
      this.options.onWarning?.(
        `the filter ${quote(name)} is not run: files such as ${quote(path)} are left as they are`,
      );
    this.#skippedFilters.add(name);
    return undefined;
  }
}
