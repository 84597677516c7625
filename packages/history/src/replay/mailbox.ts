import { type ByteInput, GitError, quote } from "@packwire/bytes";
import { HISTORY_REFUSALS, refuseSettings } from "@packwire/config/internal";
import type { Identity } from "@packwire/object";
import type { Store } from "@packwire/store";
import { requireIdentity } from "@packwire/store/internal";
import { type ParseMailboxOptions, parseMailbox } from "../mail/parse-mailbox.ts";
import { type ApplyPatchOptions, applyPatch } from "../patches/apply-patch.ts";
import { BranchEdit } from "./branch-edit.ts";
import type { BranchOutcome, ReplayOptions, Stopped } from "./outcome.ts";

export interface ApplyOntoOptions
  extends ReplayOptions,
    Omit<ApplyPatchOptions, "allowEmpty">,
    ParseMailboxOptions {
  /** With a message, the input is one patch, and the commit is the caller's. Without, it is a mailbox. */
  message?: string;
  /** What becomes of a mail that holds no patch, such as a cover letter. Default: `stop`. */
  empty?: "stop" | "drop" | "keep";
}

async function addPatch(
  edit: BranchEdit,
  patch: string | ByteInput,
  commit: { message: string; author?: Identity },
  options: ApplyOntoOptions,
): Promise<Stopped | undefined> {
  const { empty = "stop" } = options;
  const subject = quote(commit.message.split("\n", 1)[0]!);
  const onto = await edit.tree();
  const result = await applyPatch(edit.store, onto, patch, {
    ...options,
    allowEmpty: options.message === undefined,
  });
  if (!result.clean) {
    const { conflicts } = result;
    return edit.stop("conflict", {
      conflicts,
      messages: [`${subject} does not apply`, ...conflicts.map(({ message }) => message)],
    });
  }
  if (result.tree !== onto || empty === "keep") await edit.commit({ ...commit, tree: result.tree });
  else if (empty === "stop") return edit.stop("empty", { messages: [`${subject} would change nothing`] });
  return undefined;
}

/** Commits a patch onto a branch, or each one of a mailbox as `git am` does, all or none. No index or work tree is used. */
export async function applyOnto(
  store: Store,
  branch: string,
  input: string | ByteInput,
  given: ApplyOntoOptions = {},
): Promise<BranchOutcome> {
  const edit = await BranchEdit.open(store, branch, given);
  const { config } = edit;
  refuseSettings(HISTORY_REFUSALS, "am", { config });
  const options: ApplyOntoOptions = {
    ...given,
    threeWay: given.threeWay ?? config.getBoolean("am.threeWay"),
    keepCr: given.keepCr ?? config.getBoolean("am.keepcr"),
    scissors: given.scissors ?? config.getBoolean("mailinfo.scissors"),
  };
  if (options.message !== undefined) {
    const message = options.message.replace(/[^\n]$/, "$&\n");
    return (await addPatch(edit, input, { message }, options)) ?? edit.finish("apply");
  }
  let count = 0;
  for await (const { author: sender, message, patch } of parseMailbox(input, options)) {
    edit.checkCount(++count);
    if (sender.email === "")
      throw new GitError(
        "invalid-argument",
        `mail ${count} has no sender: for a plain patch, give a message`,
      );
    const author = requireIdentity("author", edit.config, options, sender);
    const stopped = await addPatch(edit, patch, { message, author }, options);
    if (stopped) return stopped;
  }
  return edit.finish("am");
}
