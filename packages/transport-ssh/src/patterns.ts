import { compileWildcard } from "@packwire/config";

/** Whether a name fits one of OpenSSH's patterns, which know only `*` and `?`. */
export function fitsPattern(pattern: string, name: string): boolean {
  return /[*?]/.test(pattern) ? compileWildcard(pattern.replace(/[[\\]/g, "\\$&"))(name) : pattern === name;
}

/** Whether a name fits one of the patterns, and none of those that start with `!`. */
export function fitsPatterns(patterns: readonly string[], name: string): boolean {
  const fitting = patterns.filter((pattern) => fitsPattern(pattern.replace(/^!/, ""), name));
  return fitting.length > 0 && !fitting.some((pattern) => pattern.startsWith("!"));
}

/** The same for a list with commas, in any case. */
export function fitsList(list: string, name: string): boolean {
  return fitsPatterns(list.toLowerCase().split(","), name.toLowerCase());
}
