import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { MergeOptions } from "@packwire/diff";
import type { Signer } from "@packwire/graph";
import { type Cleanup, parseStrategyOption } from "@packwire/history/internal";
import type { SignedPayload } from "@packwire/object";
import type { WorkTreeOptions } from "../options.ts";

export interface MergeBranchOptions
  extends WorkTreeOptions,
    Pick<MergeOptions, "favor" | "renames" | "algorithm"> {
  /** False always makes a merge commit, and `only` never does. Default: `merge.ff`, or true. */
  fastForward?: boolean | "only";
  /** Whether a clean merge is committed. Default: true. */
  commit?: boolean;
  /** Stages the result, and leaves the next commit with one parent. */
  squash?: boolean;
  message?: string;
  /** How many of the merged commits the message lists. Default: `merge.log`, or none. */
  log?: number;
  /** As for `commit`. */
  cleanup?: Cleanup;
  encoding?: string;
  sign?: Signer | false;
  /** Gets the message of a merge that is about to be committed, and returns the one to use. If it throws, the merge stays uncommitted. */
  beforeCommit?: (message: string) => Promise<string>;
  /** Keeps this side's tree, whatever the others have. */
  keepOurs?: boolean;
  allowUnrelatedHistories?: boolean;
  /** Puts local changes aside until the merge is committed or aborted. Default: `merge.autoStash`. */
  autoStash?: boolean;
  /** Merges only commits whose signatures `verifier` trusts. Default: `merge.verifySignatures`. */
  verifySignatures?: boolean;
  verifier?: (signed: SignedPayload) => Promise<boolean>;
  /** What the reflog entry starts with. Default: `merge` and the revisions. */
  reflogAction?: string;
}

/** The options that one of `git merge`'s words stands for, with its value attached. Undefined if it is not supported. */
export function parseMergeWord(word: string): MergeBranchOptions | undefined {
  const [, strategy] = /^(?:-s|--strategy=)(ours|ort|recursive|octopus)$/.exec(word) ?? [];
  if (strategy) return { keepOurs: strategy === "ours" };
  const [, option] = /^(?:-X|--strategy-option=)(.*)/.exec(word) ?? [];
  if (option !== undefined) return parseStrategyOption(option);
  if (/^--log=\d+$/.test(word)) return { log: Number(word.slice("--log=".length)) };
  if (/^(?:-[nqv]|--(?:no-)?(?:stat|summary|compact-summary|progress|quiet|verbose)|--no-edit)$/.test(word))
    return {};
  const isOn = !word.startsWith("--no-");
  return new Map<string, MergeBranchOptions>([
    ["--ff", { fastForward: isOn }],
    ["--ff-only", { fastForward: "only" }],
    ["--commit", { commit: isOn }],
    ["--squash", { squash: isOn }],
    ["--log", { log: isOn ? USUAL_LOG_LENGTH : 0 }],
    ["--autostash", { autoStash: isOn }],
    ["--verify-signatures", { verifySignatures: isOn }],
    ["--allow-unrelated-histories", { allowUnrelatedHistories: isOn }],
  ]).get(word.replace(/^--no-/, "--"));
}

const USUAL_LOG_LENGTH = 20;

function logLength(config: Config): number {
  const key = config.find("merge.log").length > 0 ? "merge.log" : "merge.summary";
  const isNumber = /^\d/.test(config.find(key).at(-1)?.value ?? "");
  return isNumber ? config.getInteger(key)! : config.getBoolean(key) ? USUAL_LOG_LENGTH : 0;
}

/** The options, over those of `branch.<name>.mergeOptions`, over the `merge.*` settings. `head` is a full name. */
export function withMergeDefaults(
  config: Config,
  head: string,
  options: MergeBranchOptions,
): MergeBranchOptions {
  const key = `branch.${head.replace(/^refs\/heads\//, "")}.mergeOptions`;
  const words = (config.get(key) ?? "")
    .replace(/["']/g, "")
    .replace(/(?<=^|\s)(-[sX]|--strategy(?:-option)?)\s+/g, (_, flag) =>
      flag.length > 2 ? `${flag}=` : flag,
    );
  const usual: MergeBranchOptions = {
    fastForward: config.getBooleanOr("merge.ff", "only") ?? true,
    log: logLength(config),
    autoStash: config.getBoolean("merge.autoStash"),
    verifySignatures: config.getBoolean("merge.verifySignatures"),
  };
  for (const word of words.match(/\S+/g) ?? []) {
    const meaning = parseMergeWord(word);
    if (!meaning) throw new GitError("unsupported", `merge does not support ${quote(word)} in ${quote(key)}`);
    Object.assign(usual, meaning);
  }
  return Object.assign(
    usual,
    Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  );
}
