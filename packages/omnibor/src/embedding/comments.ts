import { GitError, quote } from "@packwire/bytes";
import { baseName } from "@packwire/fs/internal";

/** What opens a comment, and after a space what closes it, for each extension or whole name. */
const STYLES: Readonly<Record<string, string>> = {
  "//": "c h cc cpp cxx hh hpp hxx cs dart go groovy java js cjs mjs jsx ts cts mts tsx kt proto rs scala scss swift zig",
  "#": "sh bash zsh py rb pl pm r ps1 tcl ex exs nix tf cmake mk toml yaml yml makefile dockerfile",
  "--": "sql lua hs elm adb ads",
  ";": "asm clj el lisp scm ini",
  "%": "erl tex",
  "/* */": "css",
  "<!-- -->": "html htm md svg xml",
  "(* *)": "ml mli",
};

/** A script without an extension is taken for one of the many languages in which `#` starts a comment. */
export function commentStyleOf(path: string, firstLine: string): string {
  const extension = baseName(path).toLowerCase().split(".").at(-1)!;
  const known = Object.keys(STYLES).find((style) => STYLES[style]!.split(" ").includes(extension));
  if (known) return known;
  if (firstLine.startsWith("#!")) return /\b(?:node|deno|bun)\b/.test(firstLine) ? "//" : "#";
  throw new GitError(
    "unsupported",
    `it is not known how ${quote(path)} writes a comment: say so with --comment (the option comment)`,
  );
}
