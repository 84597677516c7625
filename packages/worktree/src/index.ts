/**
 * The work tree is a commit's files on disk, and the index records what each looked like when it was written.
 * Between a blob and its file stand the conversions that `.gitattributes` and `core.autocrlf` ask for.
 */
export { initialCheckout } from "./checkout/checkout.ts";
export { type AddOptions, type AddResult, add } from "./commands/add.ts";
export { type ApplyOptions, type ApplyResult, apply } from "./commands/apply.ts";
export { type CommitOptions, commit } from "./commands/commit.ts";
export { type DiffOptions, diff, type WorkTreeDiff } from "./commands/diff.ts";
export { abortMerge, type MergeOutcome, merge } from "./commands/merge.ts";
export { type GrepWorkTreeOptions, grep, listUntracked, readIndex } from "./commands/reading.ts";
export { type RemoveOptions, remove } from "./commands/remove.ts";
export { type ResetOptions, reset } from "./commands/reset.ts";
export { type RestoreOptions, restore } from "./commands/restore.ts";
export { type Status, type StatusEntry, type StatusOptions, status } from "./commands/status.ts";
export { type CheckoutOptions, type CheckoutResult, checkout } from "./commands/switch.ts";
export type { MergeBranchOptions } from "./merge/options.ts";
export type { MergeSource } from "./merge/sources.ts";
export type { Filter, WorkTreeOptions } from "./options.ts";
