import { toSource } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { encodeReftable, Reftable, type ReftableContent } from "@packwire/reftable";
import { inFile } from "../engine/damage.ts";
import type { RefChanges } from "../ref-backend.ts";
import { RefCache } from "../ref-cache.ts";
import { countSettled, mergeTables, sizeOfTables, tableOf } from "../reftables.ts";
import type { Manifest, Place, StoredTable } from "./manifest.ts";

/** A table up to this size is kept in the manifest, so that a small push uploads only its pack. */
const LARGEST_INLINE = 4096;

const keyOf = (table: StoredTable): string => ("data" in table ? table.data : table.name);

/** The reftables of one repository's manifests. Those of the last one that was opened are cached. */
export class ManifestTables {
  readonly #place: Place;
  readonly #open = new RefCache<Map<string, Reftable>>();

  constructor(place: Place) {
    this.#place = place;
  }

  async open({ tables }: Manifest): Promise<Reftable[]> {
    const opened = await Promise.all(
      tables.map((table) => this.#open.get()?.get(keyOf(table)) ?? this.#read(table)),
    );
    this.#open.set(
      new Map(tables.map((table, index) => [keyOf(table), opened[index]!])),
      sizeOfTables(opened),
    );
    return opened;
  }

  /** The manifest with one more transaction, and with the tables merged that have piled up. */
  async append(manifest: Manifest, changes: RefChanges): Promise<Manifest> {
    if (changes.refs.length + changes.logs.length + changes.clearedLogs.length === 0) return manifest;
    const tables = await this.open(manifest);
    const added = tableOf(tables, changes);
    const stack = [...tables, new Reftable(encodeReftable(added, manifest.hash))];
    const kept = countSettled(stack);
    const top = kept === tables.length ? added : mergeTables(stack.slice(kept), kept === 0);
    return {
      ...manifest,
      tables: [...manifest.tables.slice(0, kept), await this.#store(top, manifest.hash)],
    };
  }

  /** The manifest with one table. */
  async compact(manifest: Manifest): Promise<Manifest> {
    if (manifest.tables.length < 2) return manifest;
    return {
      ...manifest,
      tables: [await this.#store(mergeTables(await this.open(manifest), true), manifest.hash)],
    };
  }

  async #store(content: ReftableContent, hash: HashAlgorithm): Promise<StoredTable> {
    const bytes = encodeReftable(content, hash);
    const table =
      bytes.length <= LARGEST_INLINE
        ? { data: btoa(String.fromCharCode(...bytes)) }
        : { name: await this.#place.upload("ref", toSource(bytes)), size: bytes.length };
    const open = new Map(this.#open.get()).set(keyOf(table), new Reftable(bytes));
    this.#open.set(open, sizeOfTables(open.values()));
    return table;
  }

  async #read(table: StoredTable): Promise<Reftable> {
    if ("data" in table) return new Reftable(Uint8Array.from(atob(table.data), (byte) => byte.charCodeAt(0)));
    const path = this.#place.pathOf(table.name);
    try {
      return new Reftable(await this.#place.backend.read(path, 0, table.size));
    } catch (error) {
      throw inFile(error, path);
    }
  }
}
