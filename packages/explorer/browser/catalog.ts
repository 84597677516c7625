import {
  type ByteStream,
  GitError,
  isGitError,
  quote,
  type RandomAccessSource,
  streamRange,
} from "@packwire/bytes";
import { readLooseHeader, streamLooseContent } from "@packwire/object";
import {
  type HashAlgorithm,
  hashAlgorithms,
  idFromBytes,
  idLength,
  type ObjectId,
  parseId,
  readId,
} from "@packwire/oid";
import { encodePackIndex, PackIndex } from "@packwire/pack-index";
import { indexPackFile, Pack, PackCache, PackScanner } from "@packwire/packfile";
import { blobSource } from "./blob-source.ts";
import type { Row, SourceFile, Step } from "./messages.ts";

export interface Entry extends Omit<Row, "id" | "depth" | "path"> {
  readonly id: ObjectId;
  depth: number;
  path: string | undefined;
  base: Entry | undefined;
  readonly stream: () => ByteStream;
}

export interface Catalog {
  readonly entries: readonly Entry[];
  readonly packs: number;
  readonly loose: number;
}

type Report = (step: Step) => void;

const LOOSE = /(?:^|\/)objects\/([0-9a-f]{2})\/([0-9a-f]{38}|[0-9a-f]{62})$/;

async function sourceOf({ path, content }: SourceFile): Promise<RandomAccessSource> {
  if (typeof content !== "string") return blobSource(content);
  const response = await fetch(content);
  if (!response.ok) throw new GitError("http", `cannot fetch ${quote(path)}: status ${response.status}`);
  return blobSource(await response.blob());
}

/** A pack does not say which hash it uses. If neither fits, SHA-1's complaint is the likelier. */
async function inEitherHash<Value>(attempt: (hash: HashAlgorithm) => Promise<Value>): Promise<Value> {
  const failures: unknown[] = [];
  for (const hash of hashAlgorithms) {
    try {
      return await attempt(hash);
    } catch (error) {
      if (!isGitError(error, "corrupt-pack", "corrupt-pack-index")) throw error;
      failures.push(error);
    }
  }
  throw failures[0];
}

function openPack(
  source: RandomAccessSource,
  idx: RandomAccessSource | undefined,
  cache: PackCache,
  report: Report,
): Promise<Pack> {
  return inEitherHash(async (hash) => {
    const onProgress = ({ phase, done, total }: Omit<Step, "label"> & { phase: string }): void =>
      report({ label: phase === "resolving" ? "Resolving deltas" : "Indexing", done, total });
    const index = idx ?? encodePackIndex(await indexPackFile(source, { hash, onProgress }));
    return Pack.open(source, await PackIndex.open(index, { hash }), { cache });
  });
}

async function readPack(pack: Pack, report: Report): Promise<Entry[]> {
  const { hash, count } = pack.index;
  const scanned: { offset: number; stored: number; base: number | ObjectId | undefined }[] = [];
  const scanner = new PackScanner({
    hash,
    onEntry: ({ offset, end, type, baseOffset, baseId }) =>
      scanned.push({
        offset,
        stored: end - offset,
        base: type === "ofs-delta" ? baseOffset : type === "ref-delta" ? idFromBytes(baseId) : undefined,
      }),
  });
  for await (const chunk of streamRange(pack.source)) {
    scanner.write(chunk);
    report({ label: "Reading entries", done: scanned.length, total: count });
  }
  scanner.finish();

  const { ids, offsets } = await pack.index.readAll();
  const rows = new Map(Array.from(offsets, (offset, row) => [offset, row]));
  const entries = new Map<number | undefined, Entry>();
  for (const { offset, stored } of scanned) {
    if (!rows.has(offset))
      throw new GitError("corrupt-pack-index", `the index lacks the entry at offset ${offset}`);
    const id = readId(ids, rows.get(offset)! * idLength(hash), hash);
    const { type, size } = await pack.readHeaderAt(offset);
    entries.set(offset, {
      id,
      type,
      size,
      stored,
      depth: 0,
      path: undefined,
      base: undefined,
      stream: () => pack.streamAt(offset),
    });
    report({ label: "Reading sizes", done: entries.size, total: count });
  }
  for (const { offset, base } of scanned)
    entries.get(offset)!.base = entries.get(
      typeof base === "string" ? await pack.index.findOffset(base) : base,
    );
  // Reading the headers has already refused a cycle, and a chain that is too long.
  for (const entry of entries.values()) for (let link = entry.base; link; link = link.base) entry.depth++;
  return [...entries.values()];
}

async function readLoose(file: SourceFile): Promise<Entry> {
  const source = await sourceOf(file);
  const { type, size } = await readLooseHeader(streamRange(source));
  const id = parseId(LOOSE.exec(file.path)!.slice(1).join(""));
  return {
    id,
    type,
    size,
    stored: source.size,
    depth: 0,
    path: undefined,
    base: undefined,
    stream: () => streamLooseContent(streamRange(source)),
  };
}

/** Lists every entry of the packs and the loose objects among these files. One file alone is taken for a pack. */
export async function readCatalog(files: readonly SourceFile[], report: Report): Promise<Catalog> {
  const packs = files.filter(
    ({ path }) => path.endsWith(".pack") || (files.length === 1 && !LOOSE.test(path)),
  );
  const loose = files.filter(({ path }) => LOOSE.test(path));
  if (packs.length + loose.length === 0) throw new GitError("not-found", "there is no pack or object here");
  const cache = new PackCache({ baseCacheSize: 96 * 2 ** 20 });
  const parts: Entry[][] = [];
  for (const [done, file] of [...packs, ...loose].entries()) {
    report({ label: "Loading files", done, total: packs.length + loose.length });
    const idx = files.find(({ path }) => path !== file.path && path === file.path.replace(/\.pack$/, ".idx"));
    try {
      if (done >= packs.length) parts.push([await readLoose(file)]);
      else
        parts.push(
          await readPack(
            await openPack(await sourceOf(file), idx && (await sourceOf(idx)), cache, report),
            report,
          ),
        );
    } catch (cause) {
      throw isGitError(cause)
        ? new GitError(cause.code, `${quote(file.path)}: ${cause.message}`, { cause })
        : cause;
    }
  }
  return { entries: parts.flat(), packs: packs.length, loose: loose.length };
}
