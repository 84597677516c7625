import type { CheckedBackend } from "./backend.ts";
import { Document } from "./document.ts";
import { listLargeFiles } from "./large-files.ts";
import { birthOf, GRACE_MS, LONGEST_WRITE_MS, type Manifest, Place } from "./manifest.ts";
import { ManifestTables } from "./tables.ts";

/** When each file was first found to be unused. */
interface Marks {
  readonly unused: Readonly<Record<string, number>>;
  /** The sum of the family's. Once it changes, any of those files may have been in use again. */
  readonly rescues?: number;
}

/** A repository and all of its forks. */
export async function readFamily(
  backend: CheckedBackend,
  family: string,
): Promise<{ place: Place; manifest: Manifest }[]> {
  const members = [];
  for (const path of await backend.list(`repositories/${family}/`)) {
    const place = new Place(backend, path.slice("repositories/".length));
    const manifest = await place.document.read();
    if (manifest) members.push({ place, manifest });
  }
  return members;
}

/**
 * Notes the files that no member of a family names, and removes those that were noted more than the grace ago. Returns
 * how many it removed. A file that is young enough to be published yet is never noted.
 */
export async function sweepFamily(backend: CheckedBackend, family: string): Promise<number> {
  const [now, directory] = [Date.now(), `files/${family}/`];
  const names = (await backend.list(directory)).map((path) => path.slice(directory.length));
  const unused = new Set(names.filter((name) => birthOf(name) < now - LONGEST_WRITE_MS));
  if (unused.size === 0) return 0;
  let rescues = 0;
  for (const { place, manifest } of await readFamily(backend, family)) {
    rescues += manifest.rescues ?? 0;
    for (const file of [...manifest.packs, ...manifest.tables]) if ("name" in file) unused.delete(file.name);
    for (const name of listLargeFiles(await new ManifestTables(place).open(manifest))) unused.delete(name);
  }

  let due: string[] = [];
  await new Document<Marks>(backend, `sweeps/${family}`, (marks) => typeof marks.unused === "object").change(
    (marks) => {
      const earlier = (marks?.rescues ?? 0) === rescues ? marks?.unused : undefined;
      const dates = [...unused].map((name) => [name, earlier?.[name] ?? Date.now()] as const);
      due = dates.flatMap(([name, date]) => (date < now - GRACE_MS ? name : []));
      return { unused: Object.fromEntries(dates), rescues };
    },
  );
  for (const name of due) await backend.remove(directory + name);
  return due.length;
}
