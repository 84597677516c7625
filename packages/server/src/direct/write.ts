import { type ByteStream, GitError, isGitError, quote } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import type { PushRequest, RefCommand } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import type { Call } from "../call.ts";
import { Push } from "../receive/push.ts";
import { finish, receive } from "../receive/receive-pack.ts";
import { untilAborted } from "./abortable.ts";
import { Draft } from "./draft.ts";
import type { WriteRequest } from "./request.ts";
import { type Visited, visit } from "./visit.ts";

/** Pushes the commands, with the pack that the call's channel holds, and throws unless they all stand. */
async function push(
  call: Call,
  store: Store,
  commands: readonly RefCommand[],
  pushOptions: readonly string[],
): Promise<void> {
  const capabilities = CapabilityList.parse("atomic quiet side-band-64k", 0);
  const request: PushRequest = { commands, capabilities, shallow: [], pushOptions };
  const attempt = new Push(call, store, request, undefined);
  try {
    await receive(call, store, request, attempt);
    call.log.refs = attempt.ledger.statuses(true);
    const refusal = attempt.ledger.firstRefusal;
    if (!refusal) return;
    if (call.log.error) throw call.log.error;
    const { change, reason, cause } = refusal;
    const code = isGitError(cause) ? cause.code : "forbidden";
    throw new GitError(code, `${quote(change.name)} was refused: ${reason}`, { cause });
  } finally {
    await finish(call, store, attempt, false);
  }
}

export function writeAsPush<User, Value>(
  server: Visited<User>,
  request: WriteRequest<User>,
  change: (draft: Store) => Value | Promise<Value>,
): Promise<Value> {
  let draft: Draft;
  async function* pack(): ByteStream {
    yield* draft.pack();
  }
  return visit(
    server,
    { ...request, service: "git-receive-pack", input: pack() },
    async (call, store, view) => {
      const { signal } = call.channel;
      draft = await Draft.open(store, view, call.settings, signal);
      try {
        const value = await untilAborted(change(draft.store), signal);
        const commands = draft.end();
        if (commands.length > 0) await push(call, store, commands, request.pushOptions ?? []);
        return value;
      } finally {
        await draft.discard();
      }
    },
  );
}
