import { compileWildcard } from "@packwire/config";
import { baseName } from "@packwire/fs/internal";

/** A pattern with no slash is for a file's name, at any depth. */
export function compilePattern(pattern: string, ignoreCase: boolean): (path: string) => boolean {
  const matches = compileWildcard(pattern.replace(/^\//, ""), { pathname: true, ignoreCase });
  return pattern.includes("/") ? matches : (path) => matches(baseName(path));
}
