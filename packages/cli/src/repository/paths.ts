import { GitError, quote } from "@packwire/bytes";
import { expandPath, parseBoolean } from "@packwire/config";
import { IS_WINDOWS, resolvePath, spellFrom } from "@packwire/fs/internal";
import { quotePath } from "@packwire/object";
import { Pathspec } from "@packwire/walk";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";

/** Paths as they were typed in the current directory. */
export async function pathspecOf(context: Context, words: readonly string[]): Promise<Pathspec> {
  const [literal, glob, noGlob, icase] = ["LITERAL", "GLOB", "NOGLOB", "ICASE"].map((name) =>
    parseBoolean(context.env[`GIT_${name}_PATHSPECS`] ?? ""),
  );
  if (words.length > 0 && (literal ? glob || icase : glob && noGlob))
    throw fatal("the GIT_*_PATHSPECS variables that are set cannot be used together");
  const root = (await context.store()).workTree;
  const paths = await Promise.all(words.map((word) => (root ? spellFrom(context.fs, root, word) : word)));
  return new Pathspec(paths, {
    directory: await context.prefix(),
    root,
    literal,
    magic: ([glob && "glob", noGlob && "literal", icase && "icase"] as const).flatMap((word) => word || []),
  });
}

/** Prints paths as `core.quotePath` asks. */
export async function pathFormatter(context: Context): Promise<(path: string) => string> {
  const ascii = (await context.config()).getBoolean("core.quotePath") ?? true;
  return (path) => quotePath(path, { ascii });
}

/** Where the current directory is. It may be in neither, as under `--work-tree`. */
export async function whereabouts(context: Context): Promise<{ inWorkTree: boolean; inGitDir: boolean }> {
  const { workTree, gitDir } = await context.store();
  const here = `${await context.fs.realpath(".")}/`;
  const isIn = (directory: string | undefined): boolean =>
    directory !== undefined && here.startsWith(directory.replace(/\/?$/, "/"));
  return { inWorkTree: isIn(workTree), inGitDir: isIn(gitDir) };
}

/** A path from the configuration. Git goes to the top of the work tree before it opens one. */
export async function configuredPath(context: Context, path: string): Promise<string> {
  const top = (await context.prefix()) ? (await context.store()).workTree! : await context.fs.realpath(".");
  return resolvePath(top, expandPath(path, context.env.HOME));
}

/** A path as the user typed it, from the top of the work tree. Undefined if it is outside. */
export function fromTop(path: string, prefix: string, workTree: string | undefined): string | undefined {
  const top = resolvePath(workTree ?? "/top").replace(/\/?$/, "/");
  const absolute = resolvePath(top, prefix, path).replace(/\/?$/, "/");
  const fold = (text: string): string => (IS_WINDOWS ? text.toLowerCase() : text);
  return fold(absolute).startsWith(fold(top)) ? absolute.slice(top.length, -1) : undefined;
}

export function outsideRepository(path: string): GitError {
  return new GitError("invalid-argument", `${quote(path)} is outside the repository`);
}

/** A path from the top, as seen from the directory `prefix`. */
export function fromPrefix(path: string, prefix: string): string {
  let shared = prefix;
  let up = "";
  for (; !`${path}/`.startsWith(shared); up += "../") shared = shared.replace(/[^/]*\/$/, "");
  return up + path.slice(shared.length) || "./";
}
