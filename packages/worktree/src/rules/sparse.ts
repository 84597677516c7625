import type { Config } from "@packwire/config";
import { ifExists } from "@packwire/fs/internal";
import { withoutMark } from "@packwire/graph/internal";
import type { DirectoryStore } from "@packwire/store";
import { leadingDirectories } from "../staging/leading-directories.ts";
import { findRule, parseRules } from "./ignore.ts";

/** The paths that a sparse checkout has files for. */
export interface SparsePatterns {
  includes(path: string): boolean;
}

/** Undefined unless git has made the work tree sparse. A cone's patterns mean the same when they are read as any others. */
export async function readSparsePatterns(
  { fs, gitDir }: DirectoryStore,
  config: Config,
): Promise<SparsePatterns | undefined> {
  const content =
    config.getBoolean("core.sparseCheckout") &&
    (await ifExists(fs.readFile(`${gitDir}/info/sparse-checkout`)));
  if (!content) return undefined;
  const rules = parseRules(withoutMark(content), "", config.getBoolean("core.ignoreCase") ?? false);
  return {
    includes(path) {
      for (const candidate of [path, ...leadingDirectories(path).reverse()]) {
        const rule = findRule(rules, candidate, candidate !== path);
        if (rule) return !rule.negated;
      }
      return false;
    },
  };
}
