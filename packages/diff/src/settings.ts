import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { LineDiffOptions } from "@packwire/text-diff";
import type { PatchOptions } from "./patch/patch.ts";
import type { RenameOptions } from "./renames/detect.ts";

// The options that git's `diff.*` settings stand for.

type Algorithm = NonNullable<LineDiffOptions["algorithm"]>;

export function parseAlgorithm(name: string): Algorithm | undefined {
  const lower = name.toLowerCase();
  return lower === "default"
    ? "myers"
    : (["myers", "minimal", "patience", "histogram"] as const).find((known) => known === lower);
}

export function diffAlgorithm(config: Config): Algorithm | undefined {
  const name = config.get("diff.algorithm");
  if (name === undefined) return undefined;
  const algorithm = parseAlgorithm(name);
  if (algorithm) return algorithm;
  throw new GitError("invalid-config", `unknown value for diff.algorithm: ${quote(name)}`);
}

export function renameSettings(config: Config): RenameOptions & { enabled: boolean } {
  const mode = config.getBooleanOr("diff.renames", "copy", "copies") ?? true;
  return {
    enabled: mode !== false,
    copies: typeof mode === "string",
    limit: config.getInteger("diff.renameLimit"),
  };
}

/** What the two sides are, where one is not in the history: a commit, the index or the work tree. */
export type Compared = readonly ["c" | "i", "i" | "w"];

function prefixesOf(config: Config, compared: Compared | undefined): [string, string] {
  if (config.getBoolean("diff.noPrefix")) return ["", ""];
  if (compared && config.getBoolean("diff.mnemonicPrefix")) return [`${compared[0]}/`, `${compared[1]}/`];
  if (config.getBoolean("diff.mnemonicPrefix")) return ["a/", "b/"];
  return [config.get("diff.srcPrefix") ?? "a/", config.get("diff.dstPrefix") ?? "b/"];
}

function lineCount(config: Config, key: string): number | undefined {
  const count = config.getInteger(key);
  if (count !== undefined && count < 0) throw new GitError("invalid-config", `${key} is negative`);
  return count;
}

export function patchSettings(config: Config, compared?: Compared): PatchOptions {
  return {
    algorithm: diffAlgorithm(config),
    indentHeuristic: config.getBoolean("diff.indentHeuristic"),
    context: lineCount(config, "diff.context"),
    interHunkContext: lineCount(config, "diff.interHunkContext"),
    suppressBlankEmpty:
      config.getBoolean("diff.suppressBlankEmpty") ?? config.getBoolean("diff.suppress-blank-empty"),
    maxTextSize: config.getInteger("core.bigFileThreshold"),
    prefixes: prefixesOf(config, compared),
    ascii: config.getBoolean("core.quotePath"),
  };
}
