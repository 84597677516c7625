import { GitError, quote } from "@packwire/bytes";
import { type Config, type Environment, parseBoolean } from "@packwire/config";
import { compilePosixRegex } from "@packwire/config/internal";
import type { HunkOptions } from "@packwire/text-diff";
import { parseAlgorithm } from "./settings.ts";

/** A shell line that prints a file's diff in place of the patch. */
export interface ExternalDiff {
  readonly command: string;
  /** Whether it exits with 1 for a difference and 0 for none. Otherwise all but 0 is a failure. */
  readonly trustExitCode: boolean;
}

/** The program for the files whose driver names none. */
export function externalDiff(config: Config, env: Environment): ExternalDiff | undefined {
  const { GIT_EXTERNAL_DIFF: given, GIT_EXTERNAL_DIFF_TRUST_EXIT_CODE: trust = "" } = env;
  if (given) return { command: given, trustExitCode: parseBoolean(trust) ?? false };
  const command = config.get("diff.external");
  return command ? { command, trustExitCode: config.getBoolean("diff.trustExitCode") ?? false } : undefined;
}

/** How the files with one value of the `diff` attribute are compared. */
export interface DiffDriver extends Pick<HunkOptions, "algorithm" | "headingOf"> {
  /** Undefined if the content decides. */
  readonly binary?: boolean;
  /** A shell line that prints a file as text. */
  readonly textconv?: string;
  readonly external?: ExternalDiff;
}

/** Each line is an expression, and the first that matches decides: with `!` against, or else for its first group. */
function compileHeadings(text: string, syntax: "basic" | "extended"): HunkOptions["headingOf"] {
  const rules = text.split("\n").map((line) => {
    const pattern = compilePosixRegex(line.replace(/^!/, ""), { syntax });
    if (!pattern)
      throw new GitError("invalid-config", `invalid expression for a hunk header: ${quote(line)}`);
    return { pattern, negated: line.startsWith("!") };
  });
  return (whole) => {
    const line = whole.replace(/\r?\n$/, "");
    for (const { pattern, negated } of rules) {
      const match = pattern.exec(line);
      if (match) return negated ? undefined : (match[1] ?? match[0]);
    }
    return undefined;
  };
}

/** The driver for a value of the `diff` attribute. A file that names none that is configured has `default`. */
export function diffDriver(config: Config, attribute: string | boolean | undefined): DiffDriver {
  if (typeof attribute === "boolean") return { binary: !attribute };
  const names = config.subsections("diff");
  const name = [attribute, "default"].find((candidate) => candidate && names.includes(candidate));
  if (name === undefined) return {};
  const get = (key: string): string | undefined => config.get(`diff.${name}.${key}`);
  const [extended, basic] = [get("xfuncname"), get("funcname")];
  // These two are only for files that name the driver.
  const [command, algorithm = ""] = name === attribute ? [get("command"), get("algorithm")] : [];
  const binary = config.getBooleanOr(`diff.${name}.binary`, "auto");
  return {
    binary: binary === "auto" ? undefined : binary,
    algorithm: parseAlgorithm(algorithm),
    headingOf: extended
      ? compileHeadings(extended, "extended")
      : basic
        ? compileHeadings(basic, "basic")
        : undefined,
    textconv: get("textconv"),
    external: command
      ? { command, trustExitCode: config.getBoolean(`diff.${name}.trustExitCode`) ?? false }
      : undefined,
  };
}

/** What the drivers of a change's old and new path say of its patch. */
export function driverOptions(
  old: DiffDriver,
  current: DiffDriver,
): Pick<HunkOptions, "algorithm" | "headingOf"> & { text?: boolean } {
  const binary = old.binary || (current.binary ?? old.binary);
  return {
    algorithm: old.algorithm,
    headingOf: old.headingOf ?? current.headingOf,
    text: binary === undefined ? undefined : !binary,
  };
}
