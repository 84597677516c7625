import { encodeText, GitError, isGitError, quote } from "@packwire/bytes";
import { type FileSystem, LockFile, makeDirectories } from "@packwire/fs";
import { hashObject } from "@packwire/oid";
import { decodeTypedText } from "@packwire/protocol/internal";

/** Where a fuzzer keeps what it has learnt, for its next run. */
export interface CorpusLocation {
  readonly fs: FileSystem;
  readonly directory: string;
}

export interface CaseCodec<Case> {
  /** What the cases are for. A corpus serves one. */
  readonly subject: "server" | "client";
  encode(item: Case, note: string): Uint8Array;
  /** Undefined for a case that this run may not use, such as a push. */
  decode(file: Uint8Array): Case | undefined;
}

/** `findings` are tried again at the start of a run. `cases` each showed a new behaviour, and are mutated. */
type Shelf = "findings" | "cases";

export interface Corpus<Case> {
  read(): Promise<Record<Shelf, Case[]>>;
  /** Keeps one case for each key, and says whether this was the first. */
  add(shelf: Shelf, key: string, item: Case): Promise<boolean>;
}

const FORMAT = "packwire-corpus";
const VERSION = 1;
const MARKER = "corpus.json";

function checkMarker(file: Uint8Array, directory: string, subject: string): void {
  let marker: { format?: unknown; version?: unknown; subject?: unknown } | null = null;
  try {
    marker = JSON.parse(decodeTypedText(file));
  } catch {
    // It is refused below, like any other file that is not a marker.
  }
  if (marker?.format !== FORMAT)
    throw new GitError(
      "invalid-argument",
      `${quote(directory)} is not a corpus: its format is not ${FORMAT}`,
    );
  if (marker.version !== VERSION)
    throw new GitError(
      "unsupported",
      `corpus version ${quote(String(JSON.stringify(marker.version)))} in ${quote(directory)} is not supported`,
    );
  if (marker.subject !== subject)
    throw new GitError("invalid-argument", `the corpus in ${quote(directory)} is not for a ${subject}`);
}

/** Opens a corpus, or starts one in a directory that is missing or empty. */
export async function openCorpus<Case>(
  { fs, directory }: CorpusLocation,
  codec: CaseCodec<Case>,
): Promise<Corpus<Case>> {
  const { subject } = codec;
  const marker = `${directory}/${MARKER}`;
  await makeDirectories(fs, directory);
  if (await fs.stat(marker)) checkMarker(await fs.readFile(marker), directory, subject);
  else if ((await fs.readdir(directory)).some(({ name }) => !name.startsWith(".")))
    throw new GitError("invalid-argument", `${quote(directory)} is not empty, and has no ${MARKER}`);
  else
    await LockFile.replace(fs, marker, () =>
      encodeText(`${JSON.stringify({ format: FORMAT, version: VERSION, subject })}\n`),
    );

  async function readShelf(shelf: Shelf): Promise<Case[]> {
    await makeDirectories(fs, `${directory}/${shelf}`);
    const names = (await fs.readdir(`${directory}/${shelf}`)).map(({ name }) => name);
    const items: Case[] = [];
    for (const name of names.filter((file) => file.endsWith(".json")).sort()) {
      const path = `${directory}/${shelf}/${name}`;
      try {
        const item = codec.decode(await fs.readFile(path));
        if (item !== undefined) items.push(item);
      } catch (cause) {
        throw isGitError(cause)
          ? new GitError(cause.code, `${quote(path)}: ${cause.message}`, { cause })
          : cause;
      }
    }
    return items;
  }

  return {
    read: async () => ({ findings: await readShelf("findings"), cases: await readShelf("cases") }),
    async add(shelf, key, item) {
      const path = `${directory}/${shelf}/${hashObject("blob", encodeText(key), "sha256").slice(0, 16)}.json`;
      if (await fs.stat(path)) return false;
      await LockFile.replace(fs, path, () => codec.encode(item, key));
      return true;
    },
  };
}
