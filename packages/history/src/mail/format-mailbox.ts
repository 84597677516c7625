import { checkpoint, GitError, limitExceeded, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { countLines, type DiffTreesOptions, diffTrees, formatPatch, type PatchOptions } from "@packwire/diff";
import { diffDriver, driverOptions, patchSettings, renameSettings } from "@packwire/diff/internal";
import { resolveRange, shortenId } from "@packwire/graph";
import { storeAttributes, usualIdLength } from "@packwire/graph/internal";
import type { IdentityOptions, Store } from "@packwire/store";
import { type CommitNode, History, Pathspec } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";
import { formatSummary, labelOf } from "../changes/lists.ts";
import { formatStat, type StatLine } from "../changes/stat.ts";
import { selectCommits } from "../log/selection.ts";
import { type MailOptions, refuseMailSettings } from "./options.ts";
import { formatSeries, MAIL_WIDTH, type PatchMail } from "./series.ts";

export interface FormatMailboxOptions
  extends MailOptions,
    IdentityOptions,
    DiffTreesOptions,
    Pick<PatchOptions, "binary" | "context" | "algorithm"> {
  /** Only this many of the newest commits. */
  readonly maxCount?: number;
  /** It fails before the first email if there are more commits than this. Default: 10,000. */
  readonly maxCommits?: number;
  /** The most characters of one commit's patch. Default: 256 Mi. */
  readonly maxPatchSize?: number;
}

/** `diff.noPrefix` is not for patches that others are to apply, which have a setting of their own. */
export function mailPrefixes(config: Config): [string, string] {
  if (config.getBoolean("format.noprefix")) return ["", ""];
  if (config.getBoolean("diff.mnemonicPrefix")) return ["a/", "b/"];
  return [config.get("diff.srcPrefix") ?? "a/", config.get("diff.dstPrefix") ?? "b/"];
}

/** A store need have no files around it. */
function refuseFileSettings(
  config: Config,
  { signature = config.get("format.signature") }: MailOptions,
): void {
  const keys = signature === undefined ? ["diff.orderFile", "format.signatureFile"] : ["diff.orderFile"];
  const key = keys.find((name) => config.get(name));
  if (key) throw new GitError("unsupported", `formatMailbox does not read the file that ${quote(key)} names`);
}

/** Gives a commit's diffstat, summary and patch. */
async function createDescriber(
  store: Store,
  config: Config,
  options: FormatMailboxOptions,
): Promise<(commit: CommitNode) => Promise<string>> {
  const { objects } = store;
  const { maxPatchSize = 256 * 2 ** 20, signal } = options;
  const [settings, pairing] = [patchSettings(config), renameSettings(config)];
  const attributes = await storeAttributes(store, config, { env: options.env });
  const driverOf = async (path: string) => diffDriver(config, (await attributes.of(path)).get("diff"));
  const idLength = await usualIdLength(store);
  const usual: PatchOptions = {
    ...settings,
    binary: options.binary,
    context: options.context ?? settings.context,
    prefixes: mailPrefixes(config),
    abbreviate: (id) => shortenId(objects, id, idLength),
  };
  const renames = options.renames ?? (pairing.enabled && pairing);

  return async ({ tree, parents }) => {
    const lines: StatLine[] = [];
    let [summary, patch] = ["", ""];
    for (const change of await diffTrees(objects, parents[0], tree, { ...options, renames })) {
      await checkpoint(signal);
      const driven = driverOptions(await driverOf(change.from ?? change.path), await driverOf(change.path));
      const shown = {
        ...usual,
        ...driven,
        algorithm: options.algorithm ?? driven.algorithm ?? usual.algorithm,
      };
      lines.push({
        ...(await countLines(objects, change, shown)),
        name: labelOf(change, usual),
        unmerged: false,
      });
      summary += formatSummary(change, usual);
      const text = await formatPatch(objects, change, shown);
      if (patch.length + text.length > maxPatchSize)
        throw limitExceeded("a commit's patch", "maxPatchSize", maxPatchSize);
      patch += text;
    }
    return patch && `${formatStat(lines, { line: MAIL_WIDTH })}${summary}\n${patch}`;
  };
}

/**
 * The emails of `git format-patch`, oldest first, for the commits that `revisions` such as `main..topic` choose.
 * Merges are left out. A lone revision stands for all its history, as with `--root`.
 */
export async function* formatMailbox(
  stored: Store,
  revisions: string | readonly string[],
  options: FormatMailboxOptions = {},
): AsyncIterable<PatchMail> {
  const { maxCount, maxCommits = 10_000, env, fallbackIdentity, signal } = options;
  if (maxCount !== undefined && !(maxCount >= 0))
    throw new GitError("invalid-argument", `maxCount cannot be ${maxCount}`);
  const store = await asReplaced(stored, env ?? {});
  const config = await store.readConfig();
  refuseFileSettings(config, options);

  const commits: CommitNode[] = [];
  const range = await resolveRange(store, [revisions].flat());
  const paths = Pathspec.from(options.paths);
  for await (const commit of selectCommits(
    await History.of(store),
    range,
    { maxCount, merges: false },
    { paths, signal },
  ))
    if (commits.push(commit) > maxCommits) throw limitExceeded("the series", "maxCommits", maxCommits);
  refuseMailSettings(config, commits.length);
  const describe = await createDescriber(store, config, options);
  yield* formatSeries(
    { store, config, env, fallbackIdentity, signal, hasStat: true, describe },
    commits.reverse(),
    options,
  );
}
