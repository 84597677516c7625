import { type ByteInput, GitError, isGitError, type RandomAccessSource, toSource } from "@packwire/bytes";
import { plainBytes } from "@packwire/bytes/internal";
import { createScratchFile } from "@packwire/bytes/node/internal";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { type HashAlgorithm, hashObject, type ObjectId } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import { Pack, type PackOptions } from "@packwire/packfile";
import type { ObjectStore, Quarantine } from "@packwire/store";
import { OpenPack } from "@packwire/store/internal";
import type { Database } from "./database.ts";
import { CachedFile } from "./files.ts";
import { PackReader } from "./pack-reader.ts";
import { PostgresQuarantine } from "./quarantine.ts";

/** A pack that is in the database, and not yet in any repository. */
export interface StagedPack {
  readonly file: string;
  readonly holder: OpenPack;
}

export interface ObjectsContext {
  readonly database: Database;
  readonly repository: number;
  readonly hash: HashAlgorithm;
  readonly options: PackOptions;
  /** Hears that the repository has new packs. */
  readonly onPacks: () => void;
}

/** A pack up to this size comes with the list of packs, and is kept in memory. */
const LARGEST_INLINE = 64 * 1024;

/** After a miss that found no new pack, how long others are taken at their word. Reading a ref ends that early. */
const QUIET_MS = 100;

export async function openPack(
  source: RandomAccessSource,
  idx: Uint8Array | RandomAccessSource,
  { hash, options }: ObjectsContext,
): Promise<OpenPack> {
  const index = await PackIndex.open(idx, { hash });
  return new OpenPack(await Pack.open(source, index, options), `pack-${index.packChecksum}.pack`);
}

/** One repository's objects. All of them are in packs. */
export class PostgresObjects extends PackReader implements ObjectStore {
  readonly context: ObjectsContext;
  readonly #byFile = new Map<string, OpenPack>();
  #list: readonly OpenPack[] = [];
  #lastChange: Promise<unknown> = Promise.resolve();
  #pendingChanges = 0;
  #isStale = true;
  #quietUntil = 0;
  #closed = false;

  constructor(context: ObjectsContext) {
    super(context.hash);
    this.context = context;
  }

  /** Refs have been read, which may name objects in packs that have not been seen. */
  markStale(): void {
    this.#isStale = true;
  }

  packs(freshness: "seen" | "missed" | "now"): readonly OpenPack[] | Promise<readonly OpenPack[]> {
    if (this.#closed) throw new GitError("invalid-argument", "the store is closed");
    const isDue = (): boolean =>
      this.#isStale ||
      freshness === "now" ||
      (freshness === "missed" && performance.now() > this.#quietUntil);
    if (!isDue() && this.#pendingChanges === 0) return this.#list;
    return this.#inTurn(async () => {
      if (!isDue() || this.#closed) return;
      this.#isStale = false;
      await this.#refresh().catch((error) => {
        this.#isStale = true;
        throw error;
      });
      this.#quietUntil = freshness === "missed" ? performance.now() + QUIET_MS : 0;
    });
  }

  /** The open packs by their files, which the caller has to retain before it awaits anything. */
  get files(): ReadonlyMap<string, OpenPack> {
    return this.#byFile;
  }

  async quarantine(): Promise<Quarantine> {
    await this.packs("now");
    return new PostgresQuarantine(this);
  }

  async write(object: RawObject): Promise<ObjectId> {
    const id = hashObject(object.type, object.content, this.hash);
    return (await this.isStored(id))
      ? id
      : this.writeStream({ type: object.type, size: object.content.length }, object.content);
  }

  async writeStream(
    header: ObjectHeader,
    content: ByteInput,
    options?: { signal?: AbortSignal },
  ): Promise<ObjectId> {
    const quarantine = new PostgresQuarantine(this);
    try {
      const id = await quarantine.writeStream(header, content, options);
      await quarantine.commit();
      return id;
    } finally {
      await quarantine.rollback();
    }
  }

  /** Puts packs into the repository. Their local copies become its cache of them. */
  async link(staged: readonly StagedPack[]): Promise<void> {
    const { database, repository, onPacks } = this.context;
    await this.#inTurn(async () => {
      await database.query(
        "insert into packwire.repository_packs select $1, unnest($2::bigint[])",
        repository,
        staged.map(({ file }) => file),
      );
      for (const { file, holder } of this.#closed ? [] : staged)
        this.#byFile.set(file, holder).get(file)!.retain();
      this.#relist();
    });
    onPacks();
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#inTurn(() => this.#keep(new Set()));
  }

  async #inTurn(change: () => Promise<void>): Promise<readonly OpenPack[]> {
    this.#pendingChanges++;
    const result = this.#lastChange.then(change).finally(() => this.#pendingChanges--);
    this.#lastChange = result.catch(() => {});
    await result;
    return this.#list;
  }

  async #refresh(attemptsLeft = 3): Promise<void> {
    const { database, repository } = this.context;
    const rows = await database.query<{
      file: string;
      size: number;
      index_size: number;
      data: Uint8Array | null;
    }>(
      `select p.file::text, p.size::float8, p.index_size::float8, case when p.size + p.index_size <= $2 and p.file <> all ($3::bigint[])
         then (select data from packwire.chunks c where c.file = p.file) end as data
       from packwire.repository_packs l join packwire.packs p on p.file = l.file where l.repository = $1`,
      repository,
      LARGEST_INLINE,
      [...this.#byFile.keys()],
    );
    try {
      for (const { file, size, index_size: indexSize, data } of rows.filter(
        ({ file }) => !this.#byFile.has(file),
      )) {
        const cached = data
          ? undefined
          : new CachedFile(database.query, file, size + indexSize, await createScratchFile());
        const part = (start: number, length: number): RandomAccessSource =>
          cached?.slice(start, length) ?? toSource(plainBytes(data!).subarray(start, start + length));
        this.#byFile.set(file, await openPack(part(0, size), part(size, indexSize), this.context));
      }
    } catch (error) {
      if (isGitError(error, "not-found") && attemptsLeft > 0) return this.#refresh(attemptsLeft - 1);
      throw error;
    }
    await this.#keep(new Set(rows.map(({ file }) => file)));
  }

  async #keep(files: ReadonlySet<string>): Promise<void> {
    const dropped = [...this.#byFile].filter(([file]) => !files.has(file));
    for (const [file] of dropped) this.#byFile.delete(file);
    this.#relist();
    for (const [, holder] of dropped) await holder.release();
  }

  /** The largest first, as the likeliest to have an object. The array is replaced only if it changes. */
  #relist(): void {
    const list = [...this.#byFile.values()].sort((a, b) => b.pack.index.count - a.pack.index.count);
    if (list.length !== this.#list.length || list.some((holder, index) => holder !== this.#list[index]))
      this.#list = list;
  }
}
