import {
  type ByteInput,
  collectBytes,
  decodeText,
  encodeText,
  equalBytes,
  GitError,
  isGitError,
  limitExceeded,
  quote,
  toByteStream,
} from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { type FileStat, streamFile, writeNewFile } from "@packwire/fs";
import type { AttributeValue, Conversion, Converter } from "@packwire/graph/internal";
import { DEFAULT_MAX_OBJECT_SIZE, FileMode } from "@packwire/object";
import { hashObject, hashObjectStream, type ObjectId, zeroId } from "@packwire/oid";
import { type DirectoryStore, requireHeader, requireObject } from "@packwire/store";
import type { FileVersion } from "@packwire/walk";
import type { Filter, WorkTreeOptions } from "./options.ts";

/** Linux takes no longer target. */
const LONGEST_LINK = 4096;
/** A larger file is streamed, unless it has to be converted. */
const LARGEST_READ_WHOLE = 2 ** 20;

/** Moves content between blobs and files, through each path's conversions and filter. */
export class FileContent {
  readonly converter: Converter;
  readonly #store: DirectoryStore;
  readonly #config: Config;
  readonly #options: WorkTreeOptions;
  readonly #symlinks: boolean;
  readonly #skippedFilters = new Set<string>();

  constructor(store: DirectoryStore, config: Config, converter: Converter, options: WorkTreeOptions) {
    this.converter = converter;
    this.#store = store;
    this.#config = config;
    this.#options = options;
    this.#symlinks = config.getBoolean("core.symlinks") ?? true;
  }

  /** Fails if a filter that these need cannot be run, and tells the others which blobs they are about to get. */
  async prefetch(files: readonly (FileVersion & { path: string })[]): Promise<void> {
    const wanted = new Map<Filter, ObjectId[]>();
    const { filters = {} } = this.#options;
    const mayMatter =
      Object.values(filters).some(({ prepare }) => prepare) || this.#config.subsections("filter").length > 0;
    for (const { path, mode, id } of mayMatter ? files : []) {
      const name =
        (mode === FileMode.file || mode === FileMode.executable) &&
        (await this.converter.attributesOf(path)).get("filter");
      if (typeof name !== "string") continue;
      this.#filterFor({ filter: name }, path, "smudge");
      const filter = this.#named(name);
      if (filter && !wanted.get(filter)?.push(id)) wanted.set(filter, [id]);
    }
    for (const [filter, ids] of wanted) await filter.prepare?.(ids);
  }

  /** Creates `target`, which must not exist. */
  async write({ path, mode, id }: FileVersion & { path: string }, target: string): Promise<void> {
    const { fs, objects } = this.#store;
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

  /** What the file or link at a path would be stored as. `staged` is the blob that the index has for it. */
  async read(path: string, stat: FileStat, staged?: ObjectId): Promise<Uint8Array> {
    const { fs, objects } = this.#store;
    const source = `${this.#store.workTree}/${path}`;
    if (stat.kind === "symlink") return encodeText(await fs.readlink(source));
    const conversion = await this.converter.conversionFor(path);
    const filter = this.#filterFor(conversion, path, "clean");
    if (!filter && stat.size > DEFAULT_MAX_OBJECT_SIZE)
      throw limitExceeded(quote(path), "maxObjectSize", DEFAULT_MAX_OBJECT_SIZE);
    const content = filter
      ? await collectBytes(await filter.clean!(streamFile(fs, source), path), {
          maxSize: DEFAULT_MAX_OBJECT_SIZE,
        })
      : await fs.readFile(source);
    if (!conversion.altersCheckin) return content;
    return conversion.toBlob(
      content,
      staged && content.includes(0x0d) ? (await objects.read(staged))?.content : undefined,
    );
  }

  /** The id of what `read` gives. With `store`, the blob is written too. */
  async hash(path: string, stat: FileStat, staged: ObjectId | undefined, store: boolean): Promise<ObjectId> {
    const { fs, objects, hash } = this.#store;
    const conversion = await this.converter.conversionFor(path);
    if (
      stat.size > LARGEST_READ_WHOLE &&
      !conversion.altersCheckin &&
      !this.#filterFor(conversion, path, "clean")
    ) {
      const chunks = streamFile(fs, `${this.#store.workTree}/${path}`);
      return store
        ? objects.writeStream({ type: "blob", size: stat.size }, chunks, this.#options)
        : hashObjectStream("blob", stat.size, chunks, hash, this.#options);
    }
    const content = await this.read(path, stat, staged);
    if (store && stat.kind === "file" && conversion.altersCheckin)
      await this.#checkReversible(path, content, conversion);
    if (store && stat.kind === "file") await this.#checkRoundTrip(path, conversion);
    return store ? objects.write({ type: "blob", content }) : hashObject("blob", content, hash);
  }

  /** With `core.safecrlf`, refuses a file whose line endings a checkout would not give back. */
  async #checkReversible(path: string, blob: Uint8Array, conversion: Conversion): Promise<void> {
    if (conversion.filter || this.#config.getBooleanOr("core.safecrlf", "warn") !== true) return;
    const count = (content: Uint8Array): number =>
      content.reduce((sum, byte) => sum + Number(byte === 0x0d), 0);
    const file = await this.#store.fs.readFile(`${this.#store.workTree}/${path}`);
    if (count(file) !== count(conversion.toFile(blob, zeroId(this.#store.hash))))
      throw new GitError(
        "invalid-argument",
        `the line endings of ${quote(path)} would be changed, and core.safecrlf is set`,
      );
  }

  /** In the encodings that `core.checkRoundtripEncoding` lists, refuses a file that would not come back the same. */
  async #checkRoundTrip(path: string, { encoding, filter }: Conversion): Promise<void> {
    if (!encoding || filter) return;
    const listed = (this.#config.get("core.checkRoundtripEncoding") ?? "SHIFT-JIS").split(/[\s,]+/);
    if (!listed.some(encoding.isCalled)) return;
    const file = await this.#store.fs.readFile(`${this.#store.workTree}/${path}`);
    if (file.length > 0 && !equalBytes(file, encoding.encode(encoding.decode(file))))
      throw new GitError(
        "invalid-argument",
        `encoding ${quote(path)} from ${quote(encoding.name)} to UTF-8 and back is not the same`,
      );
  }

  async #toFile(path: string, id: ObjectId): Promise<ByteInput> {
    const { objects } = this.#store;
    const conversion = await this.converter.conversionFor(path);
    let content: ByteInput = objects.stream(id);
    try {
      if (conversion.altersCheckout)
        content = conversion.toFile((await requireObject(objects, id, "blob")).content, id);
    } catch (error) {
      if (!isGitError(error, "unsupported")) throw error;
      this.#options.onWarning?.(`${quote(path)} is written as it is stored: ${error.message}`);
    }
    return (
      (await this.#filterFor(conversion, path, "smudge")?.smudge?.(toByteStream(content), path)) ?? content
    );
  }

  #named(name: AttributeValue): Filter | undefined {
    const { filters = {} } = this.#options;
    return typeof name === "string" && Object.hasOwn(filters, name) ? filters[name] : undefined;
  }

  /** A filter that is configured, and that nobody has supplied, is passed over with a warning unless it is needed. An LFS pointer may stand for its file. */
  #filterFor(
    { filter: name }: Pick<Conversion, "filter">,
    path: string,
    direction: "clean" | "smudge",
  ): Filter | undefined {
    const filter = this.#named(name);
    if (filter || name === undefined) return filter?.[direction] && filter;
    const needed = this.#config.get(`filter.${name}.process`)
      ? "process"
      : this.#config.getBoolean(`filter.${name}.required`) && "required";
    if (needed && (direction === "clean" || name !== "lfs"))
      throw new GitError(
        "unsupported",
        `${quote(path)} needs the filter ${quote(name)}, which cannot be run, because of ${quote(`filter.${name}.${needed}`)}`,
      );
    if (!this.#skippedFilters.has(name) && this.#config.subsections("filter").includes(name))
      this.#options.onWarning?.(
        `the filter ${quote(name)} is not run: files such as ${quote(path)} are left as they are`,
      );
    this.#skippedFilters.add(name);
    return undefined;
  }
}
