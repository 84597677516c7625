import { GitError, quote } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";
import { IS_WINDOWS, isAbsolutePath, withSlashes } from "@packwire/fs/internal";

/** Git's pathspecs, from the top of the tree, or a `Pathspec` made from them. An empty list chooses no path. */
export type Paths = string | readonly string[] | Pathspec;

export interface PathspecItem {
  /** As it was given. */
  readonly text: string;
  /** From the top, without its magic. */
  readonly path: string;
  /** How it fits a path: as that very name, as a directory above it, or by its wildcards. */
  match(path: string): "exact" | "inside" | "wildcard" | undefined;
}

interface Item extends PathspecItem {
  readonly excludes: boolean;
  /** The longest path that all of its matches are at or below. It may be empty. */
  readonly holder: string;
  mayMatchInside(directory: string): boolean;
}

interface Origin {
  /** Where relative paths start: empty, or a path from the top that ends in a slash. */
  directory?: string;
  /** The work tree's absolute path, if absolute paths are to be understood. */
  root?: string;
  /** Takes no character as magic or as a wildcard. */
  literal?: boolean;
  /** Magic that every pattern has, unless its own says otherwise. */
  magic?: readonly ("literal" | "glob" | "icase")[];
}

const MAGIC = ["top", "exclude", "literal", "glob", "icase"];

function normalize(text: string, path: string, directory: string, root: string | undefined): string {
  const outside = (): GitError =>
    new GitError("invalid-argument", `${quote(text)} is outside the repository`);
  const isAbsolute = IS_WINDOWS ? isAbsolutePath(path) : path.startsWith("/");
  const top = isAbsolute
    ? withSlashes(root ?? "\0")
        .split("/")
        .filter(Boolean)
    : [];
  const names = isAbsolute ? [] : directory.split("/").filter(Boolean);
  const fold = (name = ""): string => (IS_WINDOWS ? name.toLowerCase() : name);
  for (const name of path.split("/")) {
    if (name === ".." && names.pop() === undefined) throw outside();
    if (!/^\.{0,2}$/.test(name)) names.push(name);
  }
  if (top.some((name) => fold(names.shift()) !== fold(name))) throw outside();
  return names.join("/") + (names.length > 0 && /(?:^|\/)\.{0,2}$/.test(path) ? "/" : "");
}

function parseItem(text: string, { directory = "", root, literal, magic: usual = [] }: Origin): Item {
  if (text === "")
    throw new GitError("invalid-argument", "an empty string is not a pathspec: use . for all paths");
  const [, long, short = "", rest = text] =
    (!literal && /^:(?:\(([^)]*)\)|([/!^]*):?)(.*)$/s.exec(text)) || [];
  const magic =
    long?.split(",").filter(Boolean) ?? [...short].map((sign) => (sign === "/" ? "top" : "exclude"));
  const unknown = magic.find((word) => !MAGIC.includes(word));
  if (unknown)
    throw new GitError(
      "unsupported",
      `the pathspec magic ${quote(unknown)} in ${quote(text)} is not supported`,
    );
  const choosesWildcards = magic.includes("literal") || magic.includes("glob");
  magic.push(...usual.filter((word) => word === "icase" || !choosesWildcards));
  const start = magic.includes("top") ? "" : directory;
  const path = normalize(text, literal && root === undefined ? rest : withSlashes(rest), start, root);
  const ignoreCase = magic.includes("icase");
  const fold = (name: string): string =>
    ignoreCase ? name.replace(/[A-Z]+/g, (upper) => upper.toLowerCase()) : name;

  // The directory that the user is in is a name, whatever characters it has.
  const fixed = path.startsWith(start) ? start.length : 0;
  const firstWildcard = literal || magic.includes("literal") ? -1 : path.slice(fixed).search(/[*?[\\]/);
  const wildcard =
    firstWildcard < 0
      ? undefined
      : compileWildcard(path.slice(0, fixed).replace(/[*?[\\]/g, "\\$&") + path.slice(fixed), {
          pathname: magic.includes("glob"),
          ignoreCase,
        });
  const exact = fold(path);
  const inside = exact.replace(/[^/]$/, "$&/");
  const stem = wildcard ? exact.slice(0, fixed + firstWildcard) : inside;
  return {
    text,
    path,
    holder: ignoreCase ? "" : stem.slice(0, Math.max(stem.lastIndexOf("/"), 0)),
    excludes: magic.includes("exclude"),
    match: (other) =>
      fold(other) === exact
        ? "exact"
        : fold(other).startsWith(inside)
          ? "inside"
          : wildcard?.(other)
            ? "wildcard"
            : undefined,
    mayMatchInside: (other) => stem.startsWith(`${fold(other)}/`) || `${fold(other)}/`.startsWith(stem),
  };
}

/** A choice of paths, as gitglossary(7) describes it. The magic words are `top`, `exclude`, `literal`, `glob` and `icase`. */
export class Pathspec {
  /** Those that are not exclusions. */
  readonly items: readonly PathspecItem[];
  /** Whether nothing was given, so that every path matches. */
  readonly isEmpty: boolean;
  readonly #included: readonly Item[];
  readonly #excluded: readonly Item[];

  /** As on a command line, no patterns at all choose every path. */
  constructor(patterns: readonly string[] = [], options: Origin = {}) {
    const items = patterns.map((text) => parseItem(text, options));
    if (items.length > 0 && items.every(({ excludes }) => excludes)) items.push(parseItem(".", options));
    this.#included = items.filter(({ excludes }) => !excludes);
    this.#excluded = items.filter(({ excludes }) => excludes);
    this.items = this.#included;
    this.isEmpty = items.length === 0;
  }

  /** Every path if none is given, and no path for an empty list, such as a filter may leave. */
  static from(paths: Paths = new Pathspec()): Pathspec {
    if (paths instanceof Pathspec) return paths;
    return Object.assign(new Pathspec([paths].flat()), { isEmpty: false });
  }

  /** A directory may be given with a final slash. */
  matches(path: string): boolean {
    return (
      this.isEmpty ||
      (this.#included.some((item) => item.match(path)) && !this.#excluded.some((item) => item.match(path)))
    );
  }

  /** False if nothing below the directory can match. */
  mayMatchInside(directory: string): boolean {
    return this.isEmpty || this.#included.some((item) => item.mayMatchInside(directory));
  }

  /** The items that fit none of these paths. */
  unmatched(paths: readonly string[]): PathspecItem[] {
    return this.items.filter((item) => !paths.some((path) => item.match(path)));
  }
}

/** Paths that all of a pathspec's matches are at or below. Undefined if some may be anywhere. */
export function stemsOf({ items }: Pathspec): string[] | undefined {
  const stems = (items as readonly Item[]).map(({ holder }) => holder);
  return stems.includes("") ? undefined : stems;
}
