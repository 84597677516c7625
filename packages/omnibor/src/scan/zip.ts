import {
  type ByteStream,
  decodeText,
  GitError,
  isGitError,
  limitExceeded,
  quote,
  type RandomAccessSource,
  readRange,
  streamRange,
} from "@packwire/bytes";
import { crc32 } from "@packwire/zlib";
import { type Entry, type FileEntry, Reader, Writer, ZipReader } from "@zip.js/zip.js/lib/zip-core-custom.js";
import { type ArchiveEntry, type ArchiveLimits, asDamage, damaged } from "./entry.ts";
import { inflateRaw } from "./inflate.ts";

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

/** zip.js checks the entry's own header and its place. Its streams take over a millisecond an entry, and are not used. */
async function* contentOf(entry: FileEntry, source: RandomAccessSource): ByteStream {
  const { filename, compressionMethod, compressedSize, uncompressedSize } = entry;
  const wrong = (why: string, cause?: unknown): GitError => damaged(`${quote(filename)}: ${why}`, cause);
  await entry.getData(new Writer(), { checkOverlappingEntryOnly: true }).catch((error) => {
    throw isGitError(error) ? error : wrong(error.message, error);
  });
  const { dataOffset } = entry.localDirectory!;
  const stored = streamRange(source, dataOffset, dataOffset + compressedSize);
  let size = 0;
  let crc = 0;
  for await (const chunk of compressionMethod === STORED ? stored : inflateRaw(stored, uncompressedSize)) {
    size += chunk.length;
    if (size > uncompressedSize) throw wrong("it is longer than it says");
    crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size < uncompressedSize) throw wrong("it is shorter than it says");
  if (crc !== entry.crc32) throw wrong("its CRC is wrong");
}

function entryOf(entry: Entry, source: RandomAccessSource): ArchiveEntry {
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
  return { name, kind, size: entry.uncompressedSize, content: contentOf(entry, source) };
}

/** Reads the entries that the central directory lists, as `unzip` does. */
export async function* readZip(
  source: RandomAccessSource,
  { maxEntries, maxUnpackedSize }: Required<ArchiveLimits>,
): AsyncIterable<ArchiveEntry> {
  const zip = new ZipReader(new SourceReader(source, maxEntries), {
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
      yield entryOf(entry, source);
    }
  } catch (error) {
    throw asDamage(error);
  }
}
