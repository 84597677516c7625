import type { CheckedBackend } from "./backend.ts";
import { Document } from "./document.ts";
import { listLargeFiles } from "./large-files.ts";
import { birthOf, emptied, GRACE_MS, LONGEST_WRITE_MS, type Manifest, Place } from "./manifest.ts";
import { ManifestTables } from "./tables.ts";

/** When each file was first found to be unused. */
interface Marks {
  readonly unused: Readonly<Record<string, number>>;
  /** The sum of the family's. Once it changes, any of those files may have been in use again. */
  readonly rescues?: number;
}

interface Member {
  readonly place: Place;
  readonly manifest: Manifest;
}

const isYoungFork = ({ forking }: Manifest): boolean =>
  forking !== undefined && Date.now() - forking <= LONGEST_WRITE_MS;

/** Swaps a manifest for its like, so that a swap which a stalled writer has sent, or is about to, cannot succeed. */
async function fence(place: Place): Promise<Manifest | undefined> {
  let fenced: Manifest | undefined;
  await place.document.change((manifest) => {
    fenced = manifest;
    if (!manifest || manifest.deleted || isYoungFork(manifest)) return manifest;
    return manifest.forking === undefined ? { ...manifest } : emptied(manifest);
  });
  return fenced;
}

/** A repository and all of its forks, with those that are made meanwhile. */
export async function readFamily(
  backend: CheckedBackend,
  family: string,
  read: (place: Place) => Promise<Manifest | undefined> = (place) => place.document.read(),
): Promise<Member[]> {
  const [members, seen]: [Member[], Set<string>] = [[], new Set()];
  for (let count = -1; count < seen.size; ) {
    count = seen.size;
    for (const path of await backend.list(`repositories/${family}/`)) {
      if (seen.size === seen.add(path).size) continue;
      const place = new Place(backend, path.slice("repositories/".length));
      const manifest = await read(place);
      if (manifest) members.push({ place, manifest });
    }
  }
  return members;
}

/** Those of some files that no member names. Undefined while a fork is being made, as that may come to name any. */
async function findUnused(
  names: readonly string[],
  members: readonly Member[],
): Promise<{ unused: Set<string>; rescues: number } | undefined> {
  const unused = new Set(names);
  let rescues = 0;
  for (const { place, manifest } of members) {
    if (isYoungFork(manifest)) return undefined;
    rescues += manifest.rescues ?? 0;
    for (const file of [...manifest.packs, ...manifest.tables, ...Object.values(manifest.downloads ?? {})])
      if ("name" in file) unused.delete(file.name);
    for (const name of listLargeFiles(await new ManifestTables(place).open(manifest))) unused.delete(name);
  }
  return { unused, rescues };
}

/**
 * Notes the files that no member of a family names, and removes those that were noted more than the grace ago. Returns
 * how many it removed. A file that is young enough to be published yet is never noted.
 */
export async function sweepFamily(backend: CheckedBackend, family: string): Promise<number> {
  const [now, directory] = [Date.now(), `files/${family}/`];
  const old = (await backend.list(directory))
    .map((path) => path.slice(directory.length))
    .filter((name) => birthOf(name) < now - LONGEST_WRITE_MS);
  if (old.length === 0) return 0;
  const marks = new Document<Marks>(backend, `sweeps/${family}`, ({ unused }) => typeof unused === "object");
  const before = await marks.read();
  let found = await findUnused(old, await readFamily(backend, family));
  if (!found) return 0;

  const noted = (before?.rescues ?? 0) === found.rescues ? (before?.unused ?? {}) : {};
  const isWaiting = (name: string): boolean => noted[name]! >= now - GRACE_MS;
  if (Object.keys(before?.unused ?? {}).length === found.unused.size && [...found.unused].every(isWaiting))
    return 0;
  if (found.unused.size > 0)
    found = await findUnused([...found.unused], await readFamily(backend, family, fence));
  if (!found) return 0;

  const { unused, rescues } = found;
  let due: string[] = [];
  await marks.change((latest) => {
    due = [];
    // Another sweep has looked since, and may know better.
    if (latest !== before) return latest;
    const earlier = (before?.rescues ?? 0) === rescues ? before?.unused : undefined;
    const dates = [...unused].map((name) => [name, earlier?.[name] ?? Date.now()] as const);
    due = dates.flatMap(([name, date]) => (date < now - GRACE_MS ? name : []));
    return { unused: Object.fromEntries(dates), rescues };
  });
  for (const name of due) await backend.remove(directory + name);
  return due.length;
}
