import { escapeControls, GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, isId } from "@packwire/oid";
import type { RefRewrite } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";
import type { Call } from "../call.ts";
import { asReason, publicError } from "../failures.ts";
import type { PushContext, RefChange, RefOutcome } from "../options.ts";
import type { Ledger } from "./ledger.ts";

export const NO_PROC_RECEIVE: string = "cannot find hook 'proc-receive'";
export const UNREPORTED: string = "proc-receive failed to report status";
const FAILED = "fail to run proc-receive hook";
/** A hook that has been told to stop gets this long to say which refs it has moved. */
const GRACE_MS = 1500;

/**
 * Whether a rule of `receive.procReceiveRefs` takes a change. Before a colon, `a`, `m` and `d` limit it to additions,
 * modifications and deletions, and `!` makes it take what lies outside its prefix.
 */
export function isForProcReceive(rules: readonly string[], { name, oldId, newId }: RefChange): boolean {
  return rules.some((rule) => {
    const [, flags = "amd", prefix] = /^(?:([^:]*):)?(.*?)\/*$/s.exec(rule)!;
    const needed = oldId && newId ? ["m"] : [...(oldId ? [] : "a"), ...(newId ? [] : "d")];
    return (
      needed.every((flag) => flags.includes(flag)) &&
      `${name}/`.startsWith(`${prefix}/`) !== flags.includes("!")
    );
  });
}

/** What a hook says goes into the report and to other hooks, a line for each. */
function checkRewrite({ name, oldId, newId }: RefRewrite, hash: HashAlgorithm): void {
  const fault =
    name !== undefined && !isFullRefName(name) ? name : [oldId, newId].find((id) => id && !isId(id, hash));
  if (fault !== undefined) throw new GitError("invalid-argument", `proc-receive reported ${quote(fault)}`);
}

/** Hands `push.changes` to the hook. Each is then settled or refused, or stays pending if the hook let it fall through. */
export async function runProcReceive(
  { hooks, scope, channel, log }: Call,
  push: PushContext,
  ledger: Ledger,
): Promise<void> {
  const handed = new Map(push.changes.map((change) => [change.name, change]));
  const outcomes = new Map<RefChange, RefOutcome[]>();
  let failed = false;
  let silence = UNREPORTED;
  function complain(message: string): void {
    failed = true;
    channel.say(`error: ${escapeControls(message)}\n`);
  }

  async function listen(): Promise<void> {
    if (!hooks.procReceive) throw new GitError("not-found", NO_PROC_RECEIVE);
    for await (const outcome of await hooks.procReceive(push)) {
      const change = handed.get(outcome.name);
      checkRewrite(outcome.rewrite ?? {}, push.store.hash);
      if (change) outcomes.set(change, [...(outcomes.get(change) ?? []), outcome]);
      else {
        const kind = ledger.asked.some(({ name }) => name === outcome.name) ? "unexpected" : "unknown";
        complain(`proc-receive reported status on ${kind} ref: ${outcome.name}`);
      }
    }
  }

  try {
    await scope.run("procReceive", listen, { grace: GRACE_MS });
  } catch (error) {
    log.error = error;
    silence = FAILED;
    complain(publicError(error).message);
  }

  for (const change of push.changes) {
    const own = outcomes.get(change);
    const refusal = own ? own.findLast(({ error }) => error !== undefined)?.error : silence;
    if (refusal !== undefined) {
      failed = true;
      ledger.refuse([change], asReason(refusal));
    } else if (!own!.some(({ fallThrough }) => fallThrough)) {
      ledger.settle(
        change,
        own!.flatMap(({ rewrite }) => rewrite ?? []),
      );
    }
  }
  // What the hook has done cannot be undone, so it is reported as done even so.
  if (failed && ledger.atomic) ledger.refuse(ledger.pending, FAILED);
}
