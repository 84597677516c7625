import {
  concatBytes,
  equalBytes,
  finishNow,
  GitError,
  inSlices,
  readUint32,
  type Work,
} from "@packwire/bytes";
import { type HashAlgorithm, IdSet, idLength, type ObjectId, parseId, readId, writeId } from "@packwire/oid";
import {
  decodeChunkTable,
  encodeChunkFile,
  encodeFanout,
  encodeWords,
  hasChecksum,
  splitUint64,
} from "../chunk-file.ts";
import { sortById } from "../encode.ts";
import { decodeFanout, FANOUT_SIZE } from "../layout.ts";
import { findRawRow, type SortedIds } from "../sorted-ids.ts";
import { type ChangedPathsVersion, encodeFilterChunks, FilterTable } from "./changed-paths.ts";

/** What a commit graph knows of a commit. */
export interface GraphCommit {
  readonly id: ObjectId;
  readonly tree: ObjectId;
  readonly parents: readonly ObjectId[];
  /** The committer's, in seconds since 1970. Only 34 bits are kept. */
  readonly time: number;
  /** One more than its parents' highest. A commit reaches none whose generation is not lower. */
  readonly generation?: number;
}

const NO_PARENT = 0x7000_0000;
const TOP_BIT = 0x8000_0000;
/** A generation this high is only known to be at least that. */
const HIGHEST_GENERATION = 0x3fff_ffff;

const rawId = /* @__PURE__ */ new Uint8Array(32);

const corrupt = (problem: string): GitError =>
  new GitError("corrupt-pack-index", `the commit graph ${problem}`);

interface Layer extends SortedIds {
  /** How many commits the layers below it have. */
  readonly first: number;
  readonly fanout: Uint32Array;
  readonly data: Uint8Array;
  readonly edges: Uint8Array;
  readonly filters: FilterTable | undefined;
}

/** A `commit-graph` file, or a chain of them. It saves inflating and parsing commits in a walk. */
export class CommitGraph {
  readonly count: number = 0;
  readonly #hash: HashAlgorithm;
  readonly #layers: Layer[] = [];

  /** A chain's files are given base first. Each is checked against its checksum. */
  constructor(files: Uint8Array | readonly Uint8Array[], hash: HashAlgorithm) {
    const length = idLength(hash);
    const checksums: Uint8Array[] = [];
    this.#hash = hash;
    for (const file of files instanceof Uint8Array ? [files] : files) {
      const chunks = decodeChunkTable(
        file,
        file.length,
        { signature: "CGPH", versions: [1], headerSize: 8, hash },
        corrupt,
      );
      if (!hasChecksum(file, hash)) throw corrupt("does not match its checksum");
      const chunk = (name: string): Uint8Array =>
        file.subarray(chunks.get(name)?.start ?? file.length).subarray(0, chunks.get(name)?.size);
      if (chunk("OIDF").length !== FANOUT_SIZE) throw corrupt("has no fanout");
      const fanout = decodeFanout(chunk("OIDF"), 0);
      const count = fanout[256]!;
      const layer = {
        first: this.count,
        fanout,
        stride: length,
        idLength: length,
        filters: FilterTable.open(chunk("BIDX"), chunk("BDAT"), count),
        ids: chunk("OIDL"),
        data: chunk("CDAT"),
        edges: chunk("EDGE"),
      };
      if (layer.ids.length !== count * length || layer.data.length !== count * (length + 16))
        throw corrupt(`does not have the ${count} commits that it counts`);
      if (!equalBytes(chunk("BASE"), concatBytes(checksums))) throw corrupt("belongs to another chain");
      checksums.push(file.subarray(-length));
      this.#layers.unshift(layer);
      this.count += count;
    }
  }

  /** Of the newest layer that has filters of changed paths. */
  get changedPathsVersion(): ChangedPathsVersion | undefined {
    return this.#layers.find(({ filters }) => filters)?.filters?.version;
  }

  get(id: ObjectId): GraphCommit | undefined {
    const position = this.#positionOf(id);
    if (position < 0) return undefined;
    const { first: base, data, edges, idLength: length } = this.#layerOf(position);
    const at = (position - base) * (length + 16) + length;
    const first = readUint32(data, at);
    const second = readUint32(data, at + 4);
    const high = readUint32(data, at + 8);
    const parents = first === NO_PARENT ? [] : [this.#idAt(first)];
    if (second < NO_PARENT) parents.push(this.#idAt(second));
    for (let edge = (second - TOP_BIT) * 4, word = 0; edge >= 0 && word < TOP_BIT; edge += 4) {
      if (edge + 4 > edges.length) throw corrupt(`lacks some parents of ${id}`);
      word = readUint32(edges, edge);
      parents.push(this.#idAt(word % TOP_BIT));
    }
    const generation = high >>> 2 === HIGHEST_GENERATION ? undefined : high >>> 2 || undefined;
    return {
      id,
      tree: readId(data, at - length, this.#hash),
      parents,
      time: (high & 3) * 2 ** 32 + readUint32(data, at + 12),
      generation,
    };
  }

  /** Makes a test that is false only of commits that have this file or directory as their first parent does. */
  mayChange(path: string): (commit: { readonly id: ObjectId }) => boolean {
    const tests = new Map(this.#layers.map((layer) => [layer, layer.filters?.testFor(path)]));
    return ({ id }) => {
      const position = this.#positionOf(id);
      if (position < 0) return true;
      const layer = this.#layerOf(position);
      return tests.get(layer)?.(position - layer.first) ?? true;
    };
  }

  /** A commit's filter, if it has one that can be copied into a file of this version. */
  changedPaths(id: ObjectId, version: ChangedPathsVersion): Uint8Array | undefined {
    const position = this.#positionOf(id);
    const layer = position < 0 ? undefined : this.#layerOf(position);
    return layer?.filters?.copy(position - layer.first, version);
  }

  /** Counted through all the layers, or -1. */
  #positionOf(id: ObjectId): number {
    if (id.length !== idLength(this.#hash) * 2) return -1;
    writeId(id, rawId, 0);
    for (const layer of this.#layers) {
      const row = findRawRow(layer, layer.fanout[rawId[0]!]!, layer.fanout[rawId[0]! + 1]!, rawId, 0);
      if (row >= 0) return layer.first + row;
    }
    return -1;
  }

  #layerOf(position: number): Layer {
    let index = 0;
    while (this.#layers[index]!.first > position) index++;
    return this.#layers[index]!;
  }

  #idAt(position: number): ObjectId {
    if (position >= this.count) throw corrupt(`refers to commit ${position}, which it lacks`);
    const { first, ids } = this.#layerOf(position);
    return readId(ids, (position - first) * idLength(this.#hash), this.#hash);
  }
}

/** For each commit, its generation, and its date as corrected to be later than its parents'. */
function* rankCommits(
  commits: readonly GraphCommit[],
  parents: readonly number[][],
): Work<{ levels: Uint32Array; dates: Float64Array }> {
  const [levels, dates] = [new Uint32Array(commits.length), new Float64Array(commits.length)];
  for (let first = 0; first < commits.length; first++) {
    for (const pending = levels[first] ? [] : [first]; pending.length > 0; ) {
      const row = pending.at(-1)!;
      const unranked = parents[row]!.find((parent) => !levels[parent]);
      if (pending.length > commits.length) throw new GitError("invalid-argument", "the commits form a cycle");
      if (unranked !== undefined) {
        pending.push(unranked);
        continue;
      }
      pending.pop();
      if (row % 256 === 0) yield;
      levels[row] = Math.min(
        parents[row]!.reduce((most, parent) => Math.max(most, levels[parent]!), 0) + 1,
        HIGHEST_GENERATION,
      );
      dates[row] = parents[row]!.reduce(
        (most, parent) => Math.max(most, dates[parent]! + 1),
        commits[row]!.time || 1,
      );
    }
  }
  return { levels, dates };
}

interface ChangedPaths {
  readonly version: ChangedPathsVersion;
  readonly filters: ReadonlyMap<ObjectId, Uint8Array>;
}

/** One file, as git writes it. Every parent has to be among the commits. The filters are from `encodeChangedPaths`. */
export function encodeCommitGraph(
  given: Iterable<GraphCommit>,
  hash: HashAlgorithm,
  changedPaths?: ChangedPaths,
): Uint8Array {
  return finishNow(encodingCommitGraph([...given], hash, changedPaths));
}

function* sortCommits(given: readonly GraphCommit[], hash: HashAlgorithm): Work<GraphCommit[]> {
  const ids = new Uint8Array(given.length * idLength(hash));
  yield* inSlices(given.length, (index) =>
    writeId(parseId(given[index]!.id, hash), ids, index * idLength(hash)),
  );
  const zeros = new Uint8Array(given.length);
  return Array.from(
    yield* sortById({ hash, checksum: "", ids, offsets: zeros, crcs: zeros }),
    (index) => given[index]!,
  );
}

export function* encodingCommitGraph(
  given: readonly GraphCommit[],
  hash: HashAlgorithm,
  changedPaths?: ChangedPaths,
): Work<Uint8Array> {
  const commits = yield* sortCommits(given, hash);
  const ids = new IdSet(hash);
  yield* inSlices(commits.length, (row) => ids.add(commits[row]!.id));
  const parents: number[][] = [];
  yield* inSlices(commits.length, (row) => parents.push(commits[row]!.parents.map((id) => ids.indexOf(id))));
  if (ids.size < commits.length || parents.some((rows) => rows.includes(-1)))
    throw new GitError("invalid-argument", "a commit is repeated, or lacks a parent");
  const { levels, dates } = yield* rankCommits(commits, parents);
  const length = idLength(hash);
  const data = new Uint8Array(commits.length * (length + 16));
  const [edges, offsets, overflow]: [number[], number[], number[]] = [[], [], []];
  for (const [row, { tree, time }] of commits.entries()) {
    if (row % 256 === 0) yield;
    const [first = NO_PARENT, ...others] = parents[row]!;
    const second = others.length > 1 ? TOP_BIT + edges.length : (others[0] ?? NO_PARENT);
    if (others.length > 1) edges.push(...others.slice(0, -1), TOP_BIT + others.at(-1)!);
    const [high, low] = splitUint64(time);
    data.set(
      encodeWords([first, second, levels[row]! * 4 + (high % 4), low]),
      writeId(tree, data, row * (length + 16)),
    );
    const offset = dates[row]! - time;
    offsets.push(offset < TOP_BIT ? offset : TOP_BIT + overflow.push(...splitUint64(offset)) / 2 - 1);
  }
  return encodeChunkFile("CGPH", hash, [], {
    OIDF: encodeFanout(ids.bytes, hash),
    OIDL: ids.bytes,
    CDAT: data,
    GDA2: encodeWords(offsets),
    ...(overflow.length > 0 && { GDO2: encodeWords(overflow) }),
    ...(edges.length > 0 && { EDGE: encodeWords(edges) }),
    ...(changedPaths &&
      encodeFilterChunks(
        commits.map(({ id }) => changedPaths.filters.get(id) ?? new Uint8Array(0)),
        changedPaths.version,
      )),
  });
}
