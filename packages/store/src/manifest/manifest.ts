import { GitError, type RandomAccessSource } from "@packwire/bytes";
import { type HashAlgorithm, hashAlgorithms, isId, type ObjectId } from "@packwire/oid";
import type { Download, DownloadKind } from "../downloads.ts";
import type { StoredPack } from "../engine/pack-storage.ts";
import type { CheckedBackend } from "./backend.ts";
import { Document, randomName } from "./document.ts";
import { Holds } from "./holds.ts";

/** A reftable in a file, or a small one in base64. */
export type StoredTable = { readonly name: string; readonly size: number } | { readonly data: string };

/** All of one repository that can change. */
export interface Manifest {
  readonly hash: HashAlgorithm;
  /** What a host calls it. */
  readonly names: readonly string[];
  readonly deleted?: true;
  /** When a fork began, for as long as it has yet to copy its source. */
  readonly forking?: number;
  /** In git's syntax. */
  readonly config: string;
  readonly shallow: readonly ObjectId[];
  readonly packs: readonly StoredPack[];
  /** Oldest first. */
  readonly tables: readonly StoredTable[];
  /** How many times objects have been dropped, and how many times a writer has put packs back afterwards. */
  readonly prunes?: number;
  readonly rescues?: number;
  readonly downloads?: Readonly<Partial<Record<DownloadKind, Download & { readonly name: string }>>>;
}

/** A file that nothing names is removed only after this long, which is longer than any request. */
export const GRACE_MS: number = 24 * 3_600_000;
/** A writer that has taken longer than this fails, since a sweep may have come upon its files. */
export const LONGEST_WRITE_MS: number = GRACE_MS / 2;

/** For how long a request to a server goes on seeing the manifest that it began with, unless a later one is seen. */
const REQUEST_VIEW_MS = 10_000;

const FILE_NAME = /^([0-9a-z]+)-[0-9a-f]+\.[a-z]+$/;

/** When a file's name was chosen. */
export const birthOf = (name: string): number => Number.parseInt(FILE_NAME.exec(name)?.[1] ?? "", 36);

const isBase64 = (text: string): boolean => text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text);

function isManifest({ hash, names, config, shallow, packs, tables, downloads = {} }: Manifest): boolean {
  const isFile = ({ name, size }: { name: string; size: number }): boolean =>
    FILE_NAME.test(name) && Number.isSafeInteger(size) && size >= 0;
  return (
    hashAlgorithms.includes(hash) &&
    [config, ...names].every((text) => typeof text === "string") &&
    shallow.every((id) => isId(id, hash)) &&
    packs.every((pack) => isFile(pack) && [pack.indexSize, pack.time].every(Number.isSafeInteger)) &&
    Object.values(downloads).every((download) => isFile(download) && isId(download.tip, hash)) &&
    tables.every((table) =>
      "data" in table ? typeof table.data === "string" && isBase64(table.data) : isFile(table),
    )
  );
}

const stalled = (): GitError =>
  new GitError("timeout", "the write has taken so long that its files may have been swept away");

/** For an edit. One that stalls after this is stopped by the swap that a sweep makes. */
export function checkNotStalled(since: number): void {
  if (Date.now() - since > LONGEST_WRITE_MS) throw stalled();
}

/** A manifest that names no file. */
export const emptyManifest = (hash: HashAlgorithm): Manifest => ({
  hash,
  names: [],
  config: "",
  shallow: [],
  packs: [],
  tables: [],
});

export const emptied = ({ hash, rescues }: Manifest): Manifest => ({
  ...emptyManifest(hash),
  rescues,
  deleted: true,
});

/** One repository's place in a backend: `repositories/<family>/<member>`, and the `files/<family>/` that forks share. */
export class Place {
  readonly backend: CheckedBackend;
  /** `<family>/<member>`. */
  readonly id: string;
  readonly family: string;
  readonly document: Document<Manifest>;
  /** Packs that are uploaded and accepted, and go in with the next change. */
  readonly pending: Set<StoredPack> = new Set();
  readonly holds: Holds = new Holds();
  readonly #isServed: boolean;
  #refreshing: Promise<unknown> | undefined;

  /** `isServed` says that each request calls `refresh` as it starts, so that `read` need not ask the backend. */
  constructor(backend: CheckedBackend, id: string, isServed = false) {
    this.backend = backend;
    this.id = id;
    this.family = id.split("/", 1)[0]!;
    this.document = new Document(backend, `repositories/${id}`, isManifest);
    this.#isServed = isServed;
  }

  async read(): Promise<Manifest> {
    return live((this.#isServed && this.document.recall(REQUEST_VIEW_MS)) || (await this.document.read()));
  }

  refresh(): Promise<Manifest | undefined> {
    const reading = this.document.read();
    this.#refreshing = reading.catch(() => {});
    return reading;
  }

  /** Waits for the last `refresh`. */
  async settle(): Promise<void> {
    await this.#refreshing;
  }

  async change(edit: (manifest: Manifest) => Manifest | Promise<Manifest>): Promise<void> {
    let added: StoredPack[] = [];
    let afterwards = (): void => {};
    await this.document.change(async (stored) => {
      const before = live(stored);
      const edited = await edit(before);
      // There is no telling which edits are that writer's.
      if (this.holds.isBroken(before.prunes)) throw stalled();
      added = [...this.pending];
      const manifest = withPacks(edited, added);
      const { packs, settle } = this.holds.review(before.prunes, before.packs, added);
      afterwards = settle;
      const lost = packs.filter(({ name }) => !manifest.packs.some((listed) => listed.name === name));
      if (lost.length === 0) return manifest;
      return { ...manifest, packs: [...manifest.packs, ...lost], rescues: (manifest.rescues ?? 0) + 1 };
    });
    for (const pack of added) this.pending.delete(pack);
    afterwards();
  }

  /** Stores a new file, and returns its name. */
  async upload(
    extension: "pack" | "ref" | "large" | "download",
    content: RandomAccessSource,
  ): Promise<string> {
    const name = `${Date.now().toString(36)}-${randomName()}.${extension}`;
    await this.backend.write(this.pathOf(name), content);
    return name;
  }

  pathOf(name: string): string {
    return `files/${this.family}/${name}`;
  }
}

function live(manifest: Manifest | undefined): Manifest {
  if (!manifest || manifest.deleted) throw new GitError("not-found", "the repository has been deleted");
  return manifest;
}

export function withPacks(manifest: Manifest, packs: readonly StoredPack[]): Manifest {
  const added = packs.filter((pack) => !manifest.packs.some(({ name }) => name === pack.name));
  for (const { name } of added) checkNotStalled(birthOf(name));
  return added.length > 0 ? { ...manifest, packs: [...manifest.packs, ...added] } : manifest;
}
