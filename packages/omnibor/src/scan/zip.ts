import {
  type ByteStream,
  decodeText,
  GitError,
  isGitError,
  limitExceeded,
  quote,
  type RandomAccessSource,
  readRange,
  toByteStream,
} from "@packwire/bytes";
import { type Entry, type FileEntry, Reader, ZipReader } from "@zip.js/zip.js/lib/zip-core-custom.js";
import { type ArchiveEntry, type ArchiveLimits, asDamage, damaged } from "./entry.ts";

const STORED = 0;
const DEFLATED = 8;
const MADE_ON_DOS = 0;
/** Unix and macOS, which put a file's mode in the upper half of its attributes. */
const MADE_WITH_MODES = [3, 19];

class SourceReader extends Reader<RandomAccessSource> {
  readonly #source: RandomAccessSource;
  readonly #maxEntries: number;

  constructor(source: RandomAccessSource, maxEntries: number) {
    super(source);
    this.#source = source;
    this.#maxEntries = maxEntries;
    this.size = source.size;
  }

  override readUint8Array(position: number, wanted: number): Promise<Uint8Array> {
    const length = Math.min(wanted, this.size - position);
    // Only the list of entries is read in so large a piece.
    if (length > 2 ** 20 + this.#maxEntries * 256)
      throw limitExceeded("the archive's list of entries", "maxEntries", this.#maxEntries);
    if (position < 0 || length < 0) throw damaged("an offset lies outside it");
    return readRange(this.#source, position, length);
  }
}

async function* contentOf(entry: FileEntry): ByteStream {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  // zip.js leaves the stream open if it fails before the first byte.
  const written = entry.getData(writable);
  written.catch((error) => writable.abort(error)).catch(() => {});
  try {
    let size = 0;
    for await (const chunk of toByteStream(readable)) {
      size += chunk.length;
      if (size > entry.uncompressedSize) throw new Error("it is longer than it says");
      yield chunk;
    }
    await written;
    if (size < entry.uncompressedSize) throw new Error("it is shorter than it says");
  } catch (error) {
    throw isGitError(error) ? error : damaged(`${quote(entry.filename)}: ${(error as Error).message}`, error);
  }
}

function entryOf(entry: Entry): ArchiveEntry {
  const system = entry.versionMadeBy >> 8;
  const name =
    system === MADE_ON_DOS && !entry.filename.includes("/")
      ? entry.filename.replaceAll("\\", "/")
      : entry.filename;
  if (entry.directory || name.endsWith("/")) return { name, kind: "directory" };
  if (entry.encrypted) throw new GitError("unsupported", `${quote(name)} is encrypted`);
  if (entry.compressionMethod !== STORED && entry.compressionMethod !== DEFLATED)
    throw new GitError(
      "unsupported",
      `${quote(name)} is compressed by method ${entry.compressionMethod}, not by deflate`,
    );
  const mode = MADE_WITH_MODES.includes(system) ? entry.externalFileAttributes >>> 16 : 0;
  const kind = (mode & 0o170000) === 0o120000 ? "symlink" : mode & 0o100 ? "executable" : "file";
  return { name, kind, size: entry.uncompressedSize, content: contentOf(entry) };
}

/** Reads the entries that the central directory lists, as `unzip` does. */
export async function* readZip(
  source: RandomAccessSource,
  { maxEntries, maxUnpackedSize }: Required<ArchiveLimits>,
): AsyncIterable<ArchiveEntry> {
  const zip = new ZipReader(new SourceReader(source, maxEntries), {
    useWebWorkers: false,
    checkCrc32: true,
    checkOverlappingEntry: true,
    checkLocalFilename: true,
    filenameValidation: "tolerant",
    decodeText: (bytes) => decodeText(bytes),
  });
  let size = 0;
  try {
    for await (const entry of zip.getEntriesGenerator()) {
      size += entry.uncompressedSize;
      if (size > maxUnpackedSize)
        throw limitExceeded("the unpacked archive", "maxUnpackedSize", maxUnpackedSize);
      yield entryOf(entry);
    }
  } catch (error) {
    throw asDamage(error);
  }
}
