// A repository's large files are records in its reftables, outside `refs/`, so that a fork starts with its parent's and
// sees none that come later. `large/<id>` is symbolic, and its target is `<file>/<size>`.

import { GitError } from "@packwire/bytes";
import { parseId } from "@packwire/oid";
import type { Reftable } from "@packwire/reftable";
import { RunningTotal } from "../engine/running-total.ts";
import { spoolLargeFile } from "../engine/spooled-large-file.ts";
import type { LargeFile, LargeFileStore } from "../large-files.ts";
import type { StoredRef } from "../ref-backend.ts";
import { findRef, listRefs } from "../reftables.ts";
import { birthOf, checkNotStalled, type Place } from "./manifest.ts";
import type { ManifestTables } from "./tables.ts";

const PREFIX = "large/";
const READ_SIZE = 4 * 2 ** 20;

interface Found extends LargeFile {
  /** Of the file that holds it. */
  readonly name: string;
}

function decodeRecord({ value }: StoredRef): { name: string; size: number } {
  const [name = "", size] = "target" in value ? value.target.split("/") : [];
  return { name, size: Number(size) };
}

/** The names of the files that hold them. */
export function listLargeFiles(tables: readonly Reftable[]): string[] {
  return listRefs(tables, PREFIX).map((record) => decodeRecord(record).name);
}

export function manifestLargeFiles(place: Place, stack: ManifestTables): LargeFileStore {
  async function find(ids: readonly string[]): Promise<Found[]> {
    const tables = await stack.open(await place.read());
    return ids.flatMap((id) => {
      const record = findRef(tables, PREFIX + parseId(id, "sha256"));
      return record ? { id, ...decodeRecord(record) } : [];
    });
  }
  async function require(id: string): Promise<Found> {
    const [found] = await find([id]);
    if (!found) throw new GitError("missing-object", `the large file ${id} is missing`);
    return found;
  }
  const { link } = place.backend;
  const total = new RunningTotal(async () =>
    listRefs(await stack.open(await place.read()), PREFIX).map((record) => decodeRecord(record).size),
  );

  return {
    storedSize: () => total.read(),
    sizes: async (ids) => new Map((await find(ids)).map(({ id, size }) => [id, size])),
    link: link && (async (id, seconds) => link(place.pathOf((await require(id)).name), seconds)),
    async *stream(id) {
      const found = await require(id);
      for (let offset = 0; offset < found.size; offset += READ_SIZE)
        yield await place.backend.read(
          place.pathOf(found.name),
          offset,
          Math.min(READ_SIZE, found.size - offset),
        );
    },
    write: (content, expected) =>
      spoolLargeFile(content, expected, async ({ id, size }, copy) => {
        if ((await find([id])).length > 0) return;
        const name = await place.upload("large", copy);
        const refs = [{ name: PREFIX + id, value: { target: `${name}/${size}` } }];
        await place.change((manifest) => {
          checkNotStalled(birthOf(name));
          return stack.append(manifest, { refs, clearedLogs: [], logs: [] });
        });
        total.add(size);
      }),
  };
}
