import { concatBytes, equalBytes, GitError, readUint32 } from "@packwire/bytes";
import {
  compareIds,
  firstByte,
  type HashAlgorithm,
  IdSet,
  idLength,
  type ObjectId,
  readId,
  writeId,
} from "@packwire/oid";
import {
  decodeChunkTable,
  encodeChunkFile,
  encodeFanout,
  encodeWords,
  findRow,
  hasChecksum,
  splitUint64,
} from "../chunk-file.ts";
import { decodeFanout, FANOUT_SIZE } from "../layout.ts";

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

const corrupt = (problem: string): GitError =>
  new GitError("corrupt-pack-index", `the commit graph ${problem}`);

interface Layer {
  /** How many commits the layers below it have. */
  readonly first: number;
  readonly fanout: Uint32Array;
  readonly ids: Uint8Array;
  readonly data: Uint8Array;
  readonly edges: Uint8Array;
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
      const layer = {
        first: this.count,
        fanout: decodeFanout(chunk("OIDF"), 0),
        ids: chunk("OIDL"),
        data: chunk("CDAT"),
        edges: chunk("EDGE"),
      };
      const count = layer.fanout[256]!;
      if (layer.ids.length !== count * length || layer.data.length !== count * (length + 16))
        throw corrupt(`does not have the ${count} commits that it counts`);
      if (!equalBytes(chunk("BASE"), concatBytes(checksums))) throw corrupt("belongs to another chain");
      checksums.push(file.subarray(-length));
      this.#layers.unshift(layer);
      this.count += count;
    }
  }

  get(id: ObjectId): GraphCommit | undefined {
    const length = idLength(this.#hash);
    for (const { fanout, ids, data, edges } of id.length === length * 2 ? this.#layers : []) {
      const row = findRow(ids, id, fanout[firstByte(id)]!, fanout[firstByte(id) + 1]!);
      if (row < 0) continue;
      const at = row * (length + 16) + length;
      const [first, second, high] = [
        readUint32(data, at),
        readUint32(data, at + 4),
        readUint32(data, at + 8),
      ];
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
    return undefined;
  }

  #idAt(position: number): ObjectId {
    if (position >= this.count) throw corrupt(`refers to commit ${position}, which it lacks`);
    const { first, ids } = this.#layers.find((layer) => layer.first <= position)!;
    return readId(ids, (position - first) * idLength(this.#hash), this.#hash);
  }
}

/** For each commit, its generation, and its date as corrected to be later than its parents'. */
function rankCommits(
  commits: readonly GraphCommit[],
  parents: readonly number[][],
): { levels: Uint32Array; dates: Float64Array } {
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

/** One file, as git writes it. Every parent has to be among the commits. */
export function encodeCommitGraph(given: Iterable<GraphCommit>, hash: HashAlgorithm): Uint8Array {
  const commits = [...given].sort((a, b) => compareIds(a.id, b.id));
  const ids = new IdSet(
    hash,
    commits.map(({ id }) => id),
  );
  const parents = commits.map((commit) => commit.parents.map((id) => ids.indexOf(id)));
  if (ids.size < commits.length || parents.some((rows) => rows.includes(-1)))
    throw new GitError("invalid-argument", "a commit is repeated, or lacks a parent");
  const { levels, dates } = rankCommits(commits, parents);
  const length = idLength(hash);
  const data = new Uint8Array(commits.length * (length + 16));
  const [edges, offsets, overflow]: [number[], number[], number[]] = [[], [], []];
  for (const [row, { tree, time }] of commits.entries()) {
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
  });
}
