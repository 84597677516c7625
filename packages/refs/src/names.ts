import { GitError, quote } from "@packwire/bytes";

const BAD_IN_REF_NAME = /[\0- \x7f~^:?*[\\]|\.\.|@\{|\/\/|^[./]|\/\.|[./]$|\.lock(?:\/|$)|^@?$/;

/** Most names are like this, which is far quicker to see. */
const PLAIN_REF_NAME = /^refs(?:\/[\w-]+(?:\.\d[\w-]*)*)+$/;

/** The rules of `git check-ref-format --allow-onelevel`. A tag object's name is held to them too. */
export function isValidRefName(name: string): boolean {
  return !BAD_IN_REF_NAME.test(name);
}

/** Whether a ref may be stored under this name: one below `refs/`, or one like `HEAD` or `ORIG_HEAD`. */
export function isFullRefName(name: string): boolean {
  if (name.length < 1024 && PLAIN_REF_NAME.test(name)) return true;
  return name.startsWith("refs/") ? isValidRefName(name) : /^[A-Z_]+$/.test(name);
}

/** Throws `invalid-ref-name` unless `isFullRefName`. */
export function checkRefName(name: string): void {
  if (isFullRefName(name)) return;
  const hint = isValidRefName(name) ? ": it does not start with refs/" : "";
  throw new GitError("invalid-ref-name", `${quote(name)} is not a valid ref name${hint}`);
}

/** The rules of `git check-ref-format --branch`. */
export function isValidBranchName(name: string): boolean {
  return !name.startsWith("-") && name !== "HEAD" && isValidRefName(`refs/heads/${name}`);
}

const PREFIXES = ["", "refs/", "refs/tags/", "refs/heads/", "refs/remotes/"];

/** The full names that a short one may stand for, in the order git tries them. */
export function expandRefName(short: string): string[] {
  return [...PREFIXES.map((prefix) => prefix + short), `refs/remotes/${short}/HEAD`];
}

/**
 * The shortest name that still leads to this ref. With `strict`, it must not fit any other existing ref at
 * all; without, only none that git would try first.
 */
export async function shortenRefName(
  name: string,
  exists: (name: string) => boolean | Promise<boolean>,
  options: { strict?: boolean } = {},
): Promise<string> {
  for (let rule = PREFIXES.length - 1; rule > 0; rule--) {
    if (!name.startsWith(PREFIXES[rule]!)) continue;
    const short = name.slice(PREFIXES[rule]!.length);
    const rivals = expandRefName(short).filter((_, other) =>
      options.strict ? other !== rule : other < rule,
    );
    if (!(await Promise.all(rivals.map((rival) => exists(rival)))).includes(true)) return short;
  }
  return name;
}
