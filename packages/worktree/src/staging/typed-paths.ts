import { ifExists, precompose } from "@packwire/fs/internal";
import { type Paths, Pathspec, type PathspecItem } from "@packwire/walk";
import type { Workspace } from "../workspace.ts";
import type { Index } from "./index-state.ts";
import { Spellings } from "./spellings.ts";

/** A pathspec whose names also stand for other spellings of themselves. */
class RespelledPathspec extends Pathspec {
  override readonly items: readonly PathspecItem[];
  override readonly isEmpty = false;
  readonly #typed: Pathspec;
  readonly #aliases: readonly (readonly [alias: string, typed: string])[];

  constructor(typed: Pathspec, aliases: readonly (readonly [alias: string, typed: string])[]) {
    super();
    this.#typed = typed;
    this.#aliases = aliases;
    this.items = typed.items.map((item) => ({
      ...item,
      holder: "",
      match: (path: string) => this.#asTyped(path).map(item.match).find(Boolean),
    }));
  }

  override matches(path: string): boolean {
    return this.#asTyped(path).some((spelling) => this.#typed.matches(spelling));
  }

  override mayMatchInside(directory: string): boolean {
    return (
      this.#aliases.some(([alias]) => alias.startsWith(`${directory}/`)) ||
      this.#asTyped(directory).some((spelling) => this.#typed.mayMatchInside(spelling))
    );
  }

  #asTyped(path: string): string[] {
    const fitting = this.#aliases.filter(([alias]) => `${path}/`.startsWith(`${alias}/`));
    return [path, ...fitting.map(([alias, typed]) => typed + path.slice(alias.length))];
  }
}

function respell(pathspec: Pathspec, aliases: readonly (readonly [string, string])[]): Pathspec {
  const others = aliases.filter(([alias, typed]) => alias !== typed);
  return others.length > 0 ? new RespelledPathspec(pathspec, others) : pathspec;
}

const namesIn = ({ items }: Pathspec): string[] => items.map(({ path }) => path.replace(/\/$/, ""));

/** Paths as a caller gives them. On macOS they may have come from a listing, with their accents apart. As in git, case counts. */
export function typedPaths(workspace: Workspace, paths: Paths | undefined): Pathspec {
  const pathspec = Pathspec.from(paths);
  const names = workspace.precomposes ? namesIn(pathspec) : [];
  return respell(
    pathspec,
    names.map((name) => [precompose(name), name]),
  );
}

/** For `add`: a name that the disk finds a file by stands for that file, however the disk and the index spell it. */
export async function typedPathsOnDisk(
  workspace: Workspace,
  index: Index,
  paths: Paths | undefined,
): Promise<Pathspec> {
  const { fs, root, fold } = workspace;
  const pathspec = Pathspec.from(paths);
  const names = workspace.folds ? namesIn(pathspec).filter(Boolean) : [];
  if (names.length === 0) return pathspec;
  const spellings = new Spellings(index, fold);
  const listings = new Map<string, string[]>();
  const aliases: [string, string][] = [];
  for (const typed of names) {
    if (workspace.precomposes) aliases.push([precompose(typed), typed]);
    const stat = await workspace.lstat(typed);
    if (!stat) continue;
    let listed = "";
    for (const name of typed.split("/")) {
      if (!listings.has(listed)) {
        const entries = (await ifExists(fs.readdir(root + listed))) ?? [];
        listings.set(
          listed,
          entries.map((entry) => entry.name),
        );
      }
      const here = listings.get(listed)!;
      listed += `/${here.includes(name) ? name : (here.find((other) => fold(other) === fold(name)) ?? name)}`;
    }
    const staged = stat.kind === "directory" ? spellings.directoriesAt(typed) : [];
    for (const alias of [listed.slice(1), spellings.ofFile(typed), ...staged]) aliases.push([alias, typed]);
  }
  return respell(pathspec, aliases);
}
