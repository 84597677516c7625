import { GitError, quote } from "@packwire/bytes";
import { expandRefName, isValidRefName } from "./names.ts";

/** `[+]source[:destination]`, or `^source` to exclude. Each side may hold one `*`. */
export interface Refspec {
  /** Empty means `HEAD` in a fetch. In a push it means a deletion, or with an empty destination, matching branches. */
  readonly source: string;
  readonly destination: string | undefined;
  readonly force: boolean;
  readonly negative: boolean;
}

export function parseRefspec(text: string, direction: "fetch" | "push" = "fetch"): Refspec {
  const force = text.startsWith("+");
  const negative = text.startsWith("^");
  const body = force || negative ? text.slice(1) : text;
  // The last colon, because what is pushed may be a revision such as `HEAD:path`.
  const colon = body.lastIndexOf(":");
  const left = colon < 0 ? body : body.slice(0, colon);
  const refspec = {
    source: left === "@" ? "HEAD" : left,
    destination: colon < 0 ? undefined : body.slice(colon + 1),
    force,
    negative,
  };
  const fault = findFault(refspec, direction);
  if (fault) throw new GitError("invalid-refspec", `invalid refspec ${quote(text)}: ${fault}`);
  return refspec;
}

function findFault(
  { source, destination, negative }: Refspec,
  direction: "fetch" | "push",
): string | undefined {
  const isPattern = source.includes("*");
  const badName = (name: string): string | undefined =>
    isValidRefName(name.replace("*", "x")) ? undefined : `${quote(name)} is not a valid ref name`;
  if (negative) {
    if (destination !== undefined) return "an exclusion has no destination";
    return /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/i.test(source)
      ? "an object id cannot be excluded"
      : badName(source);
  }
  if (
    destination === undefined ? isPattern && direction === "fetch" : isPattern !== destination.includes("*")
  ) {
    return "a pattern needs a * on both sides";
  }
  if (direction === "fetch")
    return (source && badName(source)) || (destination && badName(destination)) || undefined;
  if (destination === undefined) return badName(source);
  if (source === "" && destination === "") return undefined;
  return (isPattern ? badName(source) : undefined) ?? badName(destination);
}

export function formatRefspec({ source, destination, force, negative }: Refspec): string {
  return `${negative ? "^" : force ? "+" : ""}${source}${destination === undefined ? "" : `:${destination}`}`;
}

export interface RefMapping {
  readonly source: string;
  /** Undefined if the refspec stores it nowhere. */
  readonly destination: string | undefined;
  readonly force: boolean;
}

/**
 * Where the refspecs send a ref: one mapping for each that matches its full name, or none if it is excluded.
 * A source without `*` may be short, and then matches every name that it could stand for.
 */
export function mapRef(refspecs: readonly Refspec[], name: string): RefMapping[] {
  if (isExcluded(refspecs, name)) return [];
  const mappings: RefMapping[] = [];
  for (const { source, destination, force, negative } of refspecs) {
    if (negative) continue;
    const star = matchStar(source, name);
    if (star !== undefined) {
      mappings.push({ source: name, destination: destination?.replace("*", () => star), force });
    } else if (expandRefName(source || "HEAD").includes(name)) {
      mappings.push({ source: name, destination: destination || undefined, force });
    }
  }
  return mappings;
}

/** Whether a negative refspec covers a name. It is the remote's name that counts, in a push as in a fetch. */
export function isExcluded(refspecs: readonly Refspec[], name: string): boolean {
  return refspecs.some(
    ({ source, negative }) => negative && (source === name || matchStar(source, name) !== undefined),
  );
}

/** What the pattern's `*` stands for in `name`. */
function matchStar(pattern: string, name: string): string | undefined {
  const star = pattern.indexOf("*");
  const suffix = pattern.slice(star + 1);
  const fits =
    star >= 0 &&
    name.length >= pattern.length - 1 &&
    name.startsWith(pattern.slice(0, star)) &&
    name.endsWith(suffix);
  return fits ? name.slice(star, name.length - suffix.length) : undefined;
}
