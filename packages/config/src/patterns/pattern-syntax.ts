import { GitError, quote } from "@packwire/bytes";
import type { Config } from "../config.ts";
import type { PosixRegexOptions } from "./posix-regex.ts";

/** How `grep` and `log --grep` read a pattern, unless they are told otherwise. */
export function patternSyntax(config: Config): NonNullable<PosixRegexOptions["syntax"]> {
  const name = config.get("grep.patternType") ?? "default";
  if (name === "default") return config.getBoolean("grep.extendedRegexp") ? "extended" : "basic";
  if (name === "basic" || name === "extended" || name === "fixed" || name === "perl") return name;
  throw new GitError("invalid-config", `bad grep.patternType: ${quote(name)}`);
}
