import { GitError, quote } from "@packwire/bytes";
import { type Config, type Environment, parseBoolean } from "@packwire/config";
import type { MergeOptions } from "@packwire/diff";
import { diffAlgorithm, parseAlgorithm } from "@packwire/diff/internal";
import { type AttributeValue, storeAttributes } from "@packwire/graph/internal";
import type { Store } from "@packwire/store";

interface Listening {
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

interface PathRules {
  attributesOf(path: string): Promise<ReadonlyMap<string, AttributeValue>>;
  /** What a blob becomes when it is checked out and added again. */
  normalizerFor(path: string): Promise<(blob: Uint8Array) => Uint8Array>;
}

/** What the configuration and the attributes say of merging. */
export function mergeSettings(
  config: Config,
  { attributesOf, normalizerFor }: PathRules,
  options: Listening,
): MergeOptions {
  const style = (["merge", "diff3", "zdiff3"] as const).find(
    (name) => name === (config.get("merge.conflictStyle") ?? "merge"),
  );
  if (!style) throw new GitError("invalid-config", "merge.conflictStyle has to be merge, diff3 or zdiff3");
  const renames =
    config.getBooleanOr("merge.renames", "copy", "copies") ??
    config.getBooleanOr("diff.renames", "copy", "copies") ??
    true;
  // Any value but a boolean means the default.
  const directoryRenames = config.find("merge.directoryRenames").at(-1);
  return {
    signal: options.signal,
    style,
    algorithm: diffAlgorithm(config),
    renames: Boolean(renames) && {
      limit: config.getInteger("merge.renameLimit") ?? config.getInteger("diff.renameLimit") ?? 7000,
    },
    directoryRenames: directoryRenames && parseBoolean(directoryRenames.value),
    async driverFor(path) {
      const attributes = await attributesOf(path);
      const name = attributes.get("merge") ?? config.get("merge.default");
      // A driver that is a program is not run. Leaving the file in conflict is safer than merging it in some other way.
      const isProgram = typeof name === "string" && config.get(`merge.${name}.driver`) !== undefined;
      if (isProgram)
        options.onWarning?.(`${quote(`merge.${name}.driver`)} is not run, so ${quote(path)} is not merged`);
      return {
        driver:
          isProgram || name === false || name === "binary" ? "binary" : name === "union" ? name : undefined,
        normalize: config.getBoolean("merge.renormalize") ? await normalizerFor(path) : undefined,
        markerSize: Number.parseInt(String(attributes.get("conflict-marker-size")), 10) || undefined,
      };
    },
  };
}

/** `mergeSettings`, where there need be no work tree. */
export async function storeMergeSettings(
  store: Store,
  config: Config,
  options: Listening & { readonly env?: Environment },
): Promise<MergeOptions> {
  const attributes = await storeAttributes(store, config, { env: options.env });
  const rules: PathRules = {
    attributesOf: (path) => attributes.of(path),
    normalizerFor: () => Promise.reject(new GitError("unsupported", "merge.renormalize needs a work tree")),
  };
  return mergeSettings(config, rules, options);
}

/** What a word of `git merge -X` stands for. Undefined if it is not supported. */
export function parseStrategyOption(
  option: string,
): Pick<MergeOptions, "favor" | "renames" | "algorithm"> | undefined {
  if (option === "ours" || option === "theirs") return { favor: option };
  if (option === "no-renames" || option === "find-renames") return { renames: option === "find-renames" };
  if (option === "patience" || option === "histogram") return { algorithm: option };
  const algorithm = parseAlgorithm(/^diff-algorithm=(.*)/.exec(option)?.[1] ?? "");
  if (algorithm) return { algorithm };
  const [, digits, percent] = /^(?:find-renames|rename-threshold)=(\d+)(%?)$/.exec(option) ?? [];
  return digits
    ? { renames: { threshold: percent ? Number(digits) : Number(`0.${digits}`) * 100 } }
    : undefined;
}
