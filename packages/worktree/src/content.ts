import { collectBytes, encodeText, equalBytes, GitError, limitExceeded, quote } from "@packwire/bytes";
import { type FileStat, streamFile } from "@packwire/fs";
import type { Conversion } from "@packwire/graph/internal";
import { DEFAULT_MAX_OBJECT_SIZE } from "@packwire/object";
import { hashObject, hashObjectStream, type ObjectId, zeroId } from "@packwire/oid";
import { FileWriter } from "./file-writer.ts";

/** A larger file is streamed, unless it has to be converted. */
const LARGEST_READ_WHOLE = 2 ** 20;

/** Moves content both ways between blobs and files, through each path's conversions and filter. */
export class FileContent extends FileWriter {
  /** What the file or link at a path would be stored as. `staged` is the blob that the index has for it. */
  async read(path: string, stat: FileStat, staged?: ObjectId): Promise<Uint8Array> {
    const { fs, objects } = this.store;
    const source = `${this.store.workTree}/${path}`;
    if (stat.kind === "symlink") return encodeText(await fs.readlink(source));
    const conversion = await this.converter.conversionFor(path);
    const filter = this.filterFor(conversion, path, "clean");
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
    const { fs, objects, hash } = this.store;
    const conversion = await this.converter.conversionFor(path);
    if (
      stat.size > LARGEST_READ_WHOLE &&
      !conversion.altersCheckin &&
      !this.filterFor(conversion, path, "clean")
    ) {
      const chunks = streamFile(fs, `${this.store.workTree}/${path}`);
      return store
        ? objects.writeStream({ type: "blob", size: stat.size }, chunks, this.options)
        : hashObjectStream("blob", stat.size, chunks, hash, this.options);
    }
    const content = await this.read(path, stat, staged);
    if (store && stat.kind === "file" && conversion.altersCheckin)
      await this.#checkReversible(path, content, conversion);
    if (store && stat.kind === "file") await this.#checkRoundTrip(path, conversion);
    return store ? objects.write({ type: "blob", content }) : hashObject("blob", content, hash);
  }

  /** With `core.safecrlf`, refuses a file whose line endings a checkout would not give back. */
  async #checkReversible(path: string, blob: Uint8Array, conversion: Conversion): Promise<void> {
    if (conversion.filter || this.config.getBooleanOr("core.safecrlf", "warn") !== true) return;
    const count = (content: Uint8Array): number =>
      content.reduce((sum, byte) => sum + Number(byte === 0x0d), 0);
    const file = await this.store.fs.readFile(`${this.store.workTree}/${path}`);
    if (count(file) !== count(conversion.toFile(blob, zeroId(this.store.hash))))
      throw new GitError(
        "invalid-argument",
        `the line endings of ${quote(path)} would be changed, and core.safecrlf is set`,
      );
  }

  /** In the encodings that `core.checkRoundtripEncoding` lists, refuses a file that would not come back the same. */
  async #checkRoundTrip(path: string, { encoding, filter }: Conversion): Promise<void> {
    if (!encoding || filter) return;
    const listed = (this.config.get("core.checkRoundtripEncoding") ?? "SHIFT-JIS").split(/[\s,]+/);
    if (!listed.some(encoding.isCalled)) return;
    const file = await this.store.fs.readFile(`${this.store.workTree}/${path}`);
    if (file.length > 0 && !equalBytes(file, encoding.encode(encoding.decode(file))))
      throw new GitError(
        "invalid-argument",
        `encoding ${quote(path)} from ${quote(encoding.name)} to UTF-8 and back is not the same`,
      );
  }
}
