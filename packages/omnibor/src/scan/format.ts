import { type ByteStream, chainBytes, concatBytes, decodeText, toByteStream } from "@packwire/bytes";

export type ArchiveFormat = "tar" | "tar.gz" | "zip";

const TAR_HEADER = 512;
/** Enough for the longest gzip header, and then for the first block of what it holds. */
const GZIP_START = 128 * 1024;

/** At least so many of a stream's first bytes, if it has them, and the whole stream again. */
async function peek(input: ByteStream, length: number): Promise<[Uint8Array, ByteStream]> {
  const rest = toByteStream(input);
  const chunks: Uint8Array[] = [];
  for (let size = 0; size < length; ) {
    const { value } = await rest.next();
    if (!value) break;
    chunks.push(value);
    size += value.length;
  }
  const start = concatBytes(chunks);
  return [start, chainBytes(start, rest)];
}

/** The oldest tars have no magic number, but every header has a checksum, for which its own field counts as spaces. */
function isTar(start: Uint8Array): boolean {
  const field = /^ *([0-7]+)[ \0]/.exec(decodeText(start.subarray(148, 156)));
  if (!field || start.length < TAR_HEADER) return false;
  const sum = start
    .subarray(0, TAR_HEADER)
    .reduce((sum, byte, i) => sum + (i >= 148 && i < 156 ? 32 : byte), 0);
  return sum === Number.parseInt(field[1]!, 8);
}

/** Tells an archive by its first bytes, and gives the whole stream back. */
export async function recognise(input: ByteStream): Promise<[ArchiveFormat | undefined, ByteStream]> {
  const [start, whole] = await peek(input, TAR_HEADER);
  const startsWith = (...bytes: number[]): boolean => bytes.every((byte, i) => start[i] === byte);
  if (isTar(start)) return ["tar", whole];
  if (startsWith(0x50, 0x4b, 3, 4) || startsWith(0x50, 0x4b, 5, 6)) return ["zip", whole];
  if (!startsWith(0x1f, 0x8b, 8)) return [undefined, whole];
  const [packed, again] = await peek(whole, GZIP_START);
  const { gunzip } = await import("./inflate.ts");
  const [unpacked] = await peek(gunzip(toByteStream(packed)), TAR_HEADER);
  return [isTar(unpacked) ? "tar.gz" : undefined, again];
}
