import {
  type ByteStream,
  chainBytes,
  collectBytes,
  concatBytes,
  decodeText,
  GitError,
  toByteStream,
} from "@packwire/bytes";
import { ConfigFile } from "@packwire/config";
import { type BundleList, parseBundleList, readBundle } from "@packwire/protocol";

const SIGNATURE_LENGTH = "# v2 git bundle\n".length;
const LARGEST_LIST = 2 ** 24;
const LARGEST_HEADER = 2 ** 28;

export type OpenedBundle = Awaited<ReturnType<typeof readBundle>>;

/** Finds out what a bundle URI has given. A bundle is read only as far as its pack, and the caller closes it. */
export async function readBundleOrList(input: ByteStream): Promise<OpenedBundle | BundleList> {
  const chunks = toByteStream(input);
  const close = async (): Promise<void> => void (await chunks.return());
  let start: Uint8Array = new Uint8Array(0);
  while (start.length < SIGNATURE_LENGTH) {
    const next = await chunks.next();
    if (next.done) break;
    start = concatBytes([start, next.value]);
  }

  let room = LARGEST_HEADER;
  async function* bounded(): ByteStream {
    for await (const chunk of chainBytes(start, chunks)) {
      if (room < 0) throw new GitError("limit-exceeded", `its header is longer than ${LARGEST_HEADER} bytes`);
      room -= chunk.length;
      yield chunk;
    }
  }
  try {
    if (!/^# v\d git bundle\n/.test(decodeText(start.subarray(0, SIGNATURE_LENGTH))))
      return parseList(await collectBytes(bounded(), { maxSize: LARGEST_LIST }));
    const bundle = await readBundle(bounded());
    room = Infinity;
    return { ...bundle, close };
  } catch (error) {
    await close();
    throw error;
  }
}

function parseList(bytes: Uint8Array): BundleList {
  const neither = (cause?: unknown): GitError =>
    new GitError("protocol", "it is not a bundle or a bundle list", { cause });
  let entries: ConfigFile["entries"];
  try {
    entries = new ConfigFile(bytes, "the bundle list").entries;
  } catch (cause) {
    throw neither(cause);
  }
  if (!entries.some(({ key }) => key.startsWith("bundle."))) throw neither();
  return parseBundleList(entries);
}
