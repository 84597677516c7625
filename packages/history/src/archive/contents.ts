import {
  type ByteInput,
  type ByteStream,
  checkpoint,
  collectBytes,
  concatBytes,
  GitError,
  isGitError,
  limitExceeded,
  quote,
  toByteStream,
} from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { Conversion, Converter } from "@packwire/graph/internal";
import { DEFAULT_MAX_OBJECT_SIZE, FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, requireHeader, requireObject, type Store } from "@packwire/store";
import { readBlob } from "@packwire/walk";
import { type Content, held, LARGEST_HELD } from "./entry.ts";
import type { ArchiveFilter, ArchiveRequest } from "./options.ts";
import { isDirectory, type Selected } from "./selection.ts";
import { Substitution } from "./substitution.ts";

const LARGEST_FILTERED_ONCE = 32 * 2 ** 20;

/** Gives each blob as a checkout would write it, and then with `export-subst` applied. */
export class Contents {
  readonly #store: Store;
  readonly #config: Config;
  readonly #converter: Converter;
  readonly #commit: ObjectId | undefined;
  readonly #request: ArchiveRequest;
  readonly #largestConverted: number;
  readonly #maxObjectSize: number;
  /** Fresh memory for each file would cost more than inflating it. */
  readonly #scratch = new Uint8Array(LARGEST_HELD);
  #substitution: Substitution | undefined;

  constructor(
    store: Store,
    config: Config,
    converter: Converter,
    commit: ObjectId | undefined,
    request: ArchiveRequest,
  ) {
    this.#store = store;
    this.#config = config;
    this.#converter = converter;
    this.#commit = commit;
    this.#request = request;
    this.#largestConverted = config.getInteger("core.bigFileThreshold") ?? 512 * 2 ** 20;
    this.#maxObjectSize = request.maxObjectSize ?? DEFAULT_MAX_OBJECT_SIZE;
  }

  /** Lets a partial clone and the filters fetch together what these need. Fails if a filter is missing. */
  async prepare(entries: readonly Selected[]): Promise<void> {
    const blobs = entries.filter(({ mode }) => !isDirectory(mode));
    await this.#store.objects.prefetch?.(blobs.map(({ id }) => id));
    const wanted = new Map<ArchiveFilter, ObjectId[]>();
    for (const entry of blobs) {
      const filter = this.#filterFor(entry);
      if (filter && !wanted.get(filter)?.push(entry.id)) wanted.set(filter, [entry.id]);
    }
    for (const [filter, ids] of wanted) await filter.prepare?.(ids);
  }

  async of(entry: Selected): Promise<Content> {
    const { path, mode, id, attributes } = entry;
    const { objects } = this.#store;
    const { signal } = this.#request;
    const { size } = await requireHeader(objects, id, "blob");
    if (mode === FileMode.symlink) return held(await this.#read(entry, size));
    const commit = attributes.get("export-subst") === true ? this.#commit : undefined;
    // Git converts nothing that it streams.
    if (size > this.#largestConverted && !commit) return { size, bytes: watched(objects.stream(id), signal) };

    const conversion = await this.#converter.conversionWith(attributes);
    const filter = this.#filterFor(entry);
    if (size <= LARGEST_HELD && !conversion.altersCheckout && !filter && !commit)
      return held(await this.#borrow(entry, size));
    const isWhole = size <= LARGEST_HELD || conversion.altersCheckout;
    const converted = isWhole ? this.#convert(await this.#read(entry, size), conversion, entry) : undefined;
    const open = (): ByteStream => watched(converted ?? objects.stream(id), signal);
    const content = filter?.smudge
      ? await measure(async () => filter.smudge!(open(), path), path, signal)
      : converted
        ? held(converted)
        : { size, bytes: open() };
    if (!commit) return content;
    this.#checkSize(path, content.size);
    this.#substitution ??= await Substitution.of(this.#store, this.#config, commit, this.#request);
    return held(await this.#substitution.apply(await collectBytes(content.bytes), path));
  }

  #read({ path, id }: Selected, size: number): Promise<Uint8Array> {
    this.#checkSize(path, size);
    return readBlob(this.#store.objects, id);
  }

  async #borrow({ id }: Selected, size: number): Promise<Uint8Array> {
    const allocate = (length: number): Uint8Array =>
      length === size ? this.#scratch.subarray(0, size) : new Uint8Array(length);
    const read: ObjectReader["read"] = (id) => this.#store.objects.read(id, allocate);
    return (await requireObject({ read }, id, "blob")).content;
  }

  #checkSize(path: string, size: number): void {
    if (size > this.#maxObjectSize) throw limitExceeded(quote(path), "maxObjectSize", this.#maxObjectSize);
  }

  #convert(blob: Uint8Array, conversion: Conversion, { path, id }: Selected): Uint8Array {
    try {
      return conversion.toFile(blob, id);
    } catch (error) {
      const { onWarning } = this.#request;
      if (!isGitError(error, "unsupported")) throw error;
      if (!onWarning) throw new GitError("unsupported", `${quote(path)}: ${error.message}`, { cause: error });
      onWarning(`${quote(path)} is archived as it is stored: ${error.message}`);
      return blob;
    }
  }

  #filterFor({ path, mode, attributes }: Selected): ArchiveFilter | undefined {
    const name = attributes.get("filter");
    if (typeof name !== "string" || mode === FileMode.symlink) return undefined;
    const { filters = {} } = this.#request;
    if (Object.hasOwn(filters, name)) return filters[name];
    const setting =
      ["process", "smudge"].find((key) => this.#config.get(`filter.${name}.${key}`)) ??
      (this.#config.getBoolean(`filter.${name}.required`) && "required");
    if (!setting) return undefined;
    throw new GitError(
      "unsupported",
      `${quote(path)} needs the filter ${quote(name)}, which cannot be run, because of ${quote(`filter.${name}.${setting}`)}`,
    );
  }
}

async function* watched(bytes: ByteInput, signal: AbortSignal | undefined): ByteStream {
  for await (const piece of toByteStream(bytes)) {
    await checkpoint(signal);
    yield piece;
  }
}

/** A filter's result with its size. One that is too large to hold is counted, and then made again. */
async function measure(
  run: () => Promise<ByteInput>,
  path: string,
  signal: AbortSignal | undefined,
): Promise<Content> {
  const first = await run();
  if (first instanceof Uint8Array) return held(first);
  let pieces: Uint8Array[] | undefined = [];
  let size = 0;
  for await (const piece of watched(first, signal)) {
    size += piece.length;
    if (size > LARGEST_FILTERED_ONCE) pieces = undefined;
    pieces?.push(piece);
  }
  async function* again(): ByteStream {
    let left = size;
    for await (const piece of watched(await run(), signal)) {
      left -= piece.length;
      if (left < 0) break;
      yield piece;
    }
    if (left !== 0) throw new GitError("io", `the filter of ${quote(path)} gave two different results`);
  }
  return pieces ? held(concatBytes(pieces)) : { size, bytes: again() };
}
