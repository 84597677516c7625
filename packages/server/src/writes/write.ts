import { type ByteStream, GitError, isGitError, quote, throwIfAborted } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import type { Config } from "@packwire/config";
import type { PushRequest, RefCommand, ServiceRequest } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { admit, authorize, factsOf, notFound } from "../admission.ts";
import type { Call } from "../call.ts";
import { timedHooks } from "../hooks/timed-hooks.ts";
import type { RequestLog, ServerHooks, ServerOptions } from "../options.ts";
import { awaitsHash } from "../receive/first-branch.ts";
import { Push } from "../receive/push.ts";
import { finish, receive } from "../receive/receive-pack.ts";
import { RefView } from "../ref-view.ts";
import { checkServiceEnabled, definedOf, resolveSettings } from "../settings.ts";
import type { UpkeepQueue } from "../upkeep-queue.ts";
import { Draft } from "./draft.ts";
import { OwnChannel } from "./own-channel.ts";
import type { WriteRequest } from "./request.ts";

/** What a write needs of its server. */
interface Server<User> {
  readonly shared: Pick<Call, "clock" | "programs" | "queue" | "quotas" | "selections" | "builds">;
  readonly options: ServerOptions<User>;
  readonly upkeep: UpkeepQueue;
  release(store: Store): Promise<void>;
  report(log: RequestLog): void;
}

/** Pushes the commands, with the pack that the call's channel holds, and throws unless they all stand. */
async function push(
  call: Call,
  store: Store,
  commands: readonly RefCommand[],
  pushOptions: readonly string[],
): Promise<void> {
  const capabilities = CapabilityList.parse("atomic quiet", 0);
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

export async function writeAsPush<User, Value>(
  server: Server<User>,
  asked: WriteRequest<User>,
  change: (draft: Store) => Value | Promise<Value>,
): Promise<Value> {
  const { shared, options } = server;
  const { path, transport = "local", login, header, remoteAddress, pushOptions = [] } = asked;
  const start = performance.now();
  let draft: Draft | undefined;
  async function* pack(): ByteStream {
    yield* draft!.pack();
  }
  const request: ServiceRequest = {
    ...{ path, transport, login, header, remoteAddress, signal: asked.signal },
    ...{ service: "git-receive-pack", exchange: "session", version: 0 },
    input: pack(),
    write: async () => {},
  };
  const channel = new OwnChannel(request, options, asked.onMessage);
  const scope = shared.clock.scope(channel.signal);
  const hooks = timedHooks(options as ServerHooks, scope);
  const facts = factsOf(request, request.service);
  const log: Call["log"] = {};
  let user: unknown = asked.user ?? undefined;
  let store: Store | undefined;
  let config: Config | undefined;
  try {
    const identified = await admit(hooks, user === undefined ? request : { path, transport }, scope.signal);
    user ??= identified;
    const context = { ...facts, user, login, header, signal: scope.signal };
    await authorize(hooks, context);
    const given = { ...options, ...definedOf((await hooks.settings?.(context)) ?? {}) };
    store = await hooks.repository(context);
    config = await store?.readConfig();
    if (!store || !config || (await awaitsHash(store, config))) throw notFound(facts.path);
    checkServiceEnabled(config, context);
    const settings = resolveSettings(given, config, request.service);
    const call: Call = { ...shared, request, context, hooks, scope, channel, log, settings };
    const asFetch = { ...call, settings: resolveSettings(given, config, "git-upload-pack") };

    draft = await Draft.open(store, new RefView(asFetch, store), settings, channel.signal);
    const value = await change(draft.store);
    throwIfAborted(channel.signal);
    const commands = draft.end();
    if (commands.length > 0) await push(call, store, commands, pushOptions);
    return value;
  } catch (error) {
    log.error = error;
    throw error;
  } finally {
    channel.close();
    try {
      await draft?.discard();
    } finally {
      if (store)
        await (log.refs ? server.upkeep.afterWrite(facts.name, store, config) : server.release(store));
      const milliseconds = Math.round(performance.now() - start);
      server.report({
        ...facts,
        ...log,
        user,
        exchange: "other",
        version: 0,
        milliseconds,
        bytesIn: 0,
        bytesOut: 0,
      });
    }
  }
}
