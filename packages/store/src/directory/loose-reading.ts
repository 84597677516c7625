// Loaded on demand, and apart from the writing, which brings the compressor.
import type { ByteStream } from "@packwire/bytes";
import { type FileSystem, streamFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import {
  decodeLooseObject,
  type ObjectHeader,
  type RawObject,
  readLooseHeader,
  streamLooseContent,
} from "@packwire/object";
import { inFile } from "../engine/damage.ts";

export function readObject(
  fs: FileSystem,
  path: string,
  limits: { maxObjectSize?: number },
): Promise<RawObject | undefined> {
  return unlessGone(path, async () => decodeLooseObject(await fs.readFile(path), limits));
}

export function readHeader(fs: FileSystem, path: string): Promise<ObjectHeader | undefined> {
  return unlessGone(path, () => readLooseHeader(streamFile(fs, path)));
}

export async function* streamContent(fs: FileSystem, path: string): ByteStream {
  try {
    yield* streamLooseContent(streamFile(fs, path));
  } catch (error) {
    throw inFile(error, path);
  }
}

async function unlessGone<Value>(path: string, decode: () => Promise<Value>): Promise<Value | undefined> {
  try {
    return await ifExists(decode());
  } catch (error) {
    throw inFile(error, path);
  }
}
