import { GitError, quote } from "@packwire/bytes";
import { isId, type ObjectId } from "@packwire/oid";
import { expandRefName, isFullRefName, mapRef, type Refspec } from "@packwire/refs";
import { isExcluded } from "@packwire/refs/internal";
import type { Ref } from "@packwire/store";
import type { BornRef } from "../remote/head.ts";

/** A remote ref that is to be fetched. */
export interface WantedRef {
  /** Its name on the remote, or its id if it was asked for by that. */
  readonly source: string;
  readonly id: ObjectId;
  readonly destination: string | undefined;
  readonly force: boolean;
  /** How it is listed in `FETCH_HEAD`, if at all. */
  readonly listing: "merge" | "not-for-merge" | undefined;
}

/** What a server has to list for these refspecs to be matched. */
export function prefixesOf(refspecs: readonly Refspec[]): string[] {
  return refspecs.flatMap(({ source, negative }) => {
    if (negative || isId(source.toLowerCase())) return [];
    return source.includes("*") ? source.slice(0, source.indexOf("*")) : expandRefName(source || "HEAD");
  });
}

function qualify(destination: string): string {
  if (destination.startsWith("refs/")) return destination;
  return /^(?:heads|tags|remotes)\//.test(destination) ? `refs/${destination}` : `refs/heads/${destination}`;
}

/** What one refspec picks. One that names a single ref fails with `not-found` if the remote lacks it. */
export function pickRefs(
  refs: readonly BornRef[],
  refspec: Refspec,
  listing: WantedRef["listing"],
): WantedRef[] {
  const { source, force, negative } = refspec;
  if (negative) return [];
  if (source.includes("*")) {
    return refs.flatMap(({ name, id }) =>
      mapRef([refspec], name).flatMap((mapping) =>
        mapping.destination?.startsWith("refs/") && isFullRefName(mapping.destination)
          ? { ...mapping, id, listing }
          : [],
      ),
    );
  }
  const destination = refspec.destination ? qualify(refspec.destination) : undefined;
  const id = source.toLowerCase();
  if (isId(id)) return [{ source, id, destination, force, listing }];
  for (const name of expandRefName(source || "HEAD")) {
    const ref = refs.find((candidate) => candidate.name === name);
    if (ref) return [{ source: name, id: ref.id, destination, force, listing }];
  }
  throw new GitError("not-found", `couldn't find remote ref ${quote(source || "HEAD")}`);
}

/** Drops what the refspecs exclude, and repeats. Two different refs cannot go to one place. */
export function settle(wanted: readonly WantedRef[], refspecs: readonly Refspec[]): WantedRef[] {
  const taken = new Map<string, WantedRef>();
  return wanted.filter((ref) => {
    if (isExcluded(refspecs, ref.source)) return false;
    if (ref.destination === undefined) return true;
    const earlier = taken.get(ref.destination);
    if (earlier && earlier.source !== ref.source && ref.listing) {
      const both = `${quote(earlier.source)} and ${quote(ref.source)}`;
      throw new GitError("invalid-refspec", `cannot fetch both ${both} to ${quote(ref.destination)}`);
    }
    if (!earlier) taken.set(ref.destination, ref);
    return !earlier;
  });
}

/** The local refs that the refspecs would fill from remote refs that no longer exist. */
export function findStale(
  local: readonly Ref[],
  remote: readonly BornRef[],
  refspecs: readonly Refspec[],
): Ref[] {
  const names = new Set(remote.map(({ name }) => name));
  const reversed = refspecs.flatMap((refspec) =>
    refspec.destination ? { ...refspec, source: refspec.destination, destination: refspec.source } : [],
  );
  return local.filter(({ name, target }) => {
    const sources = mapRef(reversed, name).map(({ destination }) => destination || "HEAD");
    const isGone = (source: string): boolean =>
      !isId(source) &&
      mapRef(refspecs, source).length > 0 &&
      !expandRefName(source).some((full) => names.has(full));
    return !target && sources.length > 0 && sources.every(isGone);
  });
}
