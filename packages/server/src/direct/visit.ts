import { type ByteStream, GitError, toByteStream } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { ServiceRequest } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { admit, authorize, factsOf, notFound } from "../admission.ts";
import type { Call } from "../call.ts";
import { timedHooks } from "../hooks/timed-hooks.ts";
import type { RequestLog, ServerHooks, ServerOptions } from "../options.ts";
import { awaitsHash } from "../receive/first-branch.ts";
import { RefView } from "../ref-view.ts";
import { checkServiceEnabled, definedOf, resolveSettings } from "../settings.ts";
import type { UpkeepQueue } from "../upkeep-queue.ts";
import { OwnChannel } from "./own-channel.ts";
import type { WriteRequest } from "./request.ts";

/** What a direct call needs of its server. */
export interface Visited<User> {
  readonly shared: Pick<Call, "clock" | "programs" | "queue" | "quotas" | "selections" | "builds">;
  readonly options: ServerOptions<User>;
  readonly upkeep: UpkeepQueue;
  release(store: Store): Promise<void>;
  report(log: RequestLog): void;
}

/**
 * Lets a call in as it would a fetch or a push, and logs it. `use` also gets the refs that the user could fetch.
 * No repository is made, and errors are passed on as they are.
 */
export async function visit<User, Value>(
  server: Visited<User>,
  asked: WriteRequest<User> & Pick<ServiceRequest, "service"> & { readonly input?: ByteStream },
  use: (call: Call, store: Store, view: RefView) => Promise<Value>,
): Promise<Value> {
  const { shared, options } = server;
  const {
    path,
    transport = "local",
    login,
    header,
    remoteAddress,
    signal,
    service,
    input = toByteStream([]),
  } = asked;
  if (typeof path !== "string") throw new GitError("invalid-argument", "path has to be a string");
  const start = performance.now();
  const request: ServiceRequest = {
    path,
    transport,
    login,
    header,
    remoteAddress,
    signal,
    service,
    input,
    exchange: "session",
    version: 0,
    write: async () => {},
  };
  const channel = new OwnChannel(request, options, asked.onMessage);
  const scope = shared.clock.scope(channel.signal);
  const hooks = timedHooks(options as ServerHooks, scope);
  const facts = factsOf(request, service);
  const log: Call["log"] = {};
  let user: unknown = asked.user === false ? undefined : (asked.user ?? undefined);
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
    const base = { ...shared, request, context, hooks, scope, channel, log };
    const view = new RefView({ ...base, settings: resolveSettings(given, config, "git-upload-pack") }, store);
    return await use({ ...base, settings: resolveSettings(given, config, service) }, store, view);
  } catch (error) {
    log.error = error;
    throw error;
  } finally {
    channel.close();
    if (store) await (log.refs ? server.upkeep.afterWrite(facts.name, store, config) : server.release(store));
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
