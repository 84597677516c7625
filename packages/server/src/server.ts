import { isGitError } from "@packwire/bytes";
import { Config } from "@packwire/config";
import type { Peer, Service, ServiceRequest } from "@packwire/protocol";
import { type Admissible, ON_ADMITTED } from "@packwire/protocol/internal";
import type { Store } from "@packwire/store";
import { admit, authorize, factsOf, identify, notFound } from "./admission.ts";
import type { Call } from "./call.ts";
import { Channel } from "./channel.ts";
import type { ReadRequest, WriteRequest } from "./direct/request.ts";
import { messageOf, publicError } from "./failures.ts";
import { HookClock } from "./hooks/clock.ts";
import { timedHooks } from "./hooks/timed-hooks.ts";
import { Metrics } from "./monitoring/metrics.ts";
import { Readiness } from "./monitoring/readiness.ts";
import type { RequestLog, ServerHooks, ServerOptions } from "./options.ts";
import { PackQueue } from "./pack-queue.ts";
import { PROGRAMS, type Programs } from "./programs.ts";
import { Quotas } from "./quota.ts";
import { awaitsHash, hasOtherHash } from "./receive/first-branch.ts";
import { receivePack } from "./receive/receive-pack.ts";
import { Requests } from "./requests.ts";
import { checkServiceEnabled, definedOf, resolveSettings } from "./settings.ts";
import { UpkeepQueue } from "./upkeep-queue.ts";
import { DownloadBuilds } from "./upload/download-builds.ts";
import { Selections } from "./upload/selections.ts";
import { uploadPackV0 } from "./upload/v0.ts";
import { uploadPackV2 } from "./upload/v2.ts";

/** A `Service`, for any transport's adapter. */
export interface GitServer extends Service {
  /** Resolves once no request is being served, and no upkeep is under way. */
  idle(): Promise<void>;
  /**
   * Lends a repository to another protocol, such as LFS, if the hooks let this peer at it. Writing to one that does not
   * exist creates it, if they allow that. It rejects with an error that is fit for the client to see.
   * Before `use` writes, it calls `reserve`, which fails if the repository's quota has no room for so many bytes.
   */
  withRepository(
    request: Peer & { path: string; access: "read" | "write"; signal?: AbortSignal },
    use: (store: Store, reserve?: (bytes: number) => Promise<void>) => Promise<void>,
  ): Promise<void>;
}

/** What `createServer` makes: a server that can be watched and stopped. */
export interface ManagedServer<User = unknown> extends GitServer {
  /** Lends a repository to `use`, if the user could fetch it, with the refs that they would see. It cannot be changed. */
  read<Value>(request: ReadRequest<User>, use: (store: Store) => Value | Promise<Value>): Promise<Value>;
  /**
   * Changes a repository as a user, by the way that a push takes. `change` works in a draft, in which it sees the refs that
   * the user could fetch. Once it returns, the refs that it moved are pushed, all or none, with the objects that they need.
   * A refusal rejects as `forbidden`, and a lost race as `stale-ref`. What `change` or a hook throws is passed on.
   */
  write<Value>(request: WriteRequest<User>, change: (draft: Store) => Value | Promise<Value>): Promise<Value>;
  /**
   * Gives running requests `grace` milliseconds, by default 25,000, and then ends them and their hooks. Whatever hangs, it
   * resolves within 4 seconds more, to whether they all finished by themselves. Stop listening first.
   */
  close(options?: { grace?: number }): Promise<boolean>;
  /** Whether `close` has been called. */
  readonly closing: boolean;
  /** Whether `checkStore` succeeds within 2 seconds. */
  isReady(): Promise<boolean>;
  /** Its counters and queues, in Prometheus's text format. */
  metrics(): string;
}

/** Capabilities hold no refs. A push follows its advertisement closely, and catches up while its pack arrives. */
function maxAgeFor({ service, exchange, version }: ServiceRequest): number | undefined {
  if (service === "git-receive-pack") return exchange === "request" ? 2000 : undefined;
  return exchange === "advertisement" && version === 2 ? 30_000 : undefined;
}

/** A Git server over any stores. Attach it to a transport with one of their adapters. */
export function createServer<User = unknown>(options: ServerOptions<User>): ManagedServer<User> {
  const untimed = options as ServerHooks;
  const programs = (options as { [PROGRAMS]?: Programs })[PROGRAMS];
  const queue = new PackQueue(options);
  const quotas = new Quotas();
  const selections = new Selections();
  const builds = new DownloadBuilds(queue, (message) => untimed.onWarning?.(message));
  const requests = new Requests();
  const clock = new HookClock(options.hookTimeout);
  const metrics = new Metrics();
  const readiness = new Readiness(untimed);
  const shared = { clock, programs, queue, quotas, selections, builds };
  let closing = false;
  const ownSeed = untimed.verifyCertificate && crypto.randomUUID();

  function report(log: RequestLog): void {
    metrics.countRequest(log);
    untimed.onRequest?.(log);
  }

  const release = async (store: Store): Promise<void> =>
    builds.afterwards(store, async () =>
      clock.scope().run("releaseRepository", () => untimed.releaseRepository?.(store)),
    );

  const upkeep = new UpkeepQueue(options, {
    release,
    programs,
    report(log) {
      metrics.countUpkeep(log);
      untimed.onUpkeep?.(log);
    },
  });

  async function dispatch(base: Omit<Call, "settings">): Promise<void> {
    const { context, request, hooks } = base;
    const given = { ...options, ...definedOf((await hooks.settings?.(context)) ?? {}) };
    let config = new Config();
    function settledCall(): Call {
      checkServiceEnabled(config, context, given);
      const settings = resolveSettings(given, config, request.service);
      return { ...base, settings: { ...settings, nonceSeed: settings.nonceSeed ?? ownSeed } };
    }
    let store = await hooks.repository({ ...context, maxAge: maxAgeFor(request) });
    async function reopen(open: () => ReturnType<ServerHooks["repository"]>): Promise<Store> {
      const provisional = store;
      store = undefined;
      if (provisional) await release(provisional);
      store = await open();
      if (!store) throw notFound(context.path);
      return store;
    }
    try {
      config = (await store?.readConfig()) ?? config;
      if (store && hasOtherHash(store, config)) await reopen(() => hooks.repository(context));
      if (context.access === "write" && (store || hooks.createRepository)) {
        const call = settledCall();
        const isUnmade = store && hooks.createRepository && (await awaitsHash(store, config));
        await receivePack(call, isUnmade ? undefined : store, (hash) =>
          reopen(() => hooks.createRepository?.(context, hash)),
        );
      } else if (!store) throw notFound(context.path);
      else if (request.archive)
        await (await import("./archive/upload-archive.ts")).uploadArchive(settledCall(), store);
      else await (request.version === 2 ? uploadPackV2 : uploadPackV0)(settledCall(), store);
    } finally {
      const wasPushed = context.access === "write" && (base.log.refs || base.log.error);
      if (store) await (wasPushed ? upkeep.afterWrite(context.name, store, config) : release(store));
    }
  }

  async function serve(request: ServiceRequest): Promise<void> {
    const { login, header, exchange, version } = request;
    const start = performance.now();
    const channel = new Channel(request, options);
    const scope = clock.scope(channel.signal);
    const hooks = timedHooks(untimed, scope);
    const facts = { ...factsOf(request, request.service), ...(request.archive && { archive: true }) };
    const log: Call["log"] = {};
    let user: unknown;
    try {
      user = await admit(hooks, request, scope.signal);
      const context = { ...facts, user, login, header, signal: scope.signal };
      await authorize(hooks, context);
      await dispatch({ ...shared, request, context, hooks, scope, channel, log });
    } catch (error) {
      log.error = error;
      const shown = publicError(error);
      // Git shows the text of an `ERR` packet, but not the body of a POST that failed.
      const isRefusal =
        channel.bytesOut === 0 &&
        isGitError(
          shown,
          "auth",
          "forbidden",
          "not-found",
          "busy",
          "io",
          "limit-exceeded",
          "timeout",
          "network",
        );
      if (!isRefusal && (channel.bytesOut > 0 || exchange === "request")) await channel.fail(shown.message);
      throw shown;
    } finally {
      channel.close();
      const { bytesIn, bytesOut } = channel;
      report({
        ...facts,
        user,
        exchange,
        version,
        milliseconds: Math.round(performance.now() - start),
        bytesIn,
        bytesOut,
        ...log,
      });
    }
  }

  const withRepository: GitServer["withRepository"] = async (request, use) => {
    const { login, header, access } = request;
    const scope = clock.scope(request.signal);
    const [hooks, signal] = [timedHooks(untimed, scope), scope.signal];
    const facts = factsOf(request, access === "read" ? "git-upload-pack" : "git-receive-pack");
    const start = performance.now();
    const log: { user: unknown; error?: unknown } = { user: undefined };
    try {
      log.user = await admit(hooks, request, signal);
      const context = { ...facts, user: log.user, login, header, signal };
      await authorize(hooks, context);
      const quota =
        access === "write" ? ((await hooks.settings?.(context))?.quota ?? options.quota) : undefined;
      const store =
        (await hooks.repository(context)) ??
        (access === "write" ? await hooks.createRepository?.(context, "sha1", true) : undefined);
      if (!store) throw notFound(facts.path);
      const allowance = quotas.open(facts.name, store, quota);
      (request as Admissible)[ON_ADMITTED]?.(context);
      await use(store, (bytes) => allowance.reserve(bytes)).finally(() => {
        allowance.close();
        return access === "write" ? upkeep.afterWrite(facts.name, store) : release(store);
      });
    } catch (error) {
      log.error = error;
      throw publicError(error);
    } finally {
      report({
        ...facts,
        ...log,
        exchange: "other",
        version: 0,
        milliseconds: Math.round(performance.now() - start),
        bytesIn: 0,
        bytesOut: 0,
      });
    }
  };

  const visited = { shared, options, report, release, upkeep };

  /** An SSH client always shows a key. Without the hook, it is anonymous. */
  async function accepts(peer: Peer): Promise<boolean> {
    const scope = clock.scope();
    try {
      await identify(timedHooks(untimed, scope), peer, scope.signal);
      return true;
    } catch (error) {
      if (!isGitError(error, "auth"))
        untimed.onWarning?.(`a login could not be checked: ${messageOf(error)}`);
      return false;
    }
  }

  return {
    archives: true,
    serve: (request) => requests.track(request.signal, (signal) => serve({ ...request, signal })),
    withRepository: (request, use) =>
      requests.track(request.signal, (signal) => withRepository({ ...request, signal }, use)),
    read: (request, use) =>
      requests.track(request.signal, async (signal) =>
        (await import("./direct/read.ts")).readAsFetch(visited, { ...request, signal }, use),
      ),
    write: (request, change) =>
      requests.track(request.signal, async (signal) =>
        (await import("./direct/write.ts")).writeAsPush(visited, { ...request, signal }, change),
      ),
    accepts,
    idle: () => requests.idle().then(async () => void (await Promise.all([upkeep.idle(), builds.idle()]))),
    async close({ grace = 25_000 } = {}) {
      closing = true;
      builds.stop();
      const [isFinished] = await Promise.all([requests.finish(grace, clock), upkeep.stop()]);
      if (!isFinished)
        untimed.onWarning?.("the server is stopping, and has dropped the requests that were still running");
      return isFinished;
    },
    get closing() {
      return closing;
    },
    isReady: () => readiness.check(),
    metrics: () => metrics.encode({ requests: requests.count, packs: queue.load, upkeep: upkeep.load }),
  };
}
