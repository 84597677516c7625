import { GitError, isGitError, quote } from "@packwire/bytes";
import { Config } from "@packwire/config";
import type { HashAlgorithm } from "@packwire/oid";
import type { Peer, Service, ServiceRequest } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import type { Call } from "./call.ts";
import { Channel } from "./channel.ts";
import { publicError } from "./failures.ts";
import type { RequestContext, ServerHooks, ServerOptions } from "./options.ts";
import { PackQueue } from "./pack-queue.ts";
import { receivePack } from "./receive/receive-pack.ts";
import { definedOf, resolveSettings } from "./settings.ts";
import { Selections } from "./upload/selections.ts";
import { uploadPackV0 } from "./upload/v0.ts";
import { uploadPackV2 } from "./upload/v2.ts";

/** A `Service`, for any transport's adapter. */
export interface GitServer extends Service {
  /** Resolves once no request is being served. */
  idle(): Promise<void>;
}

/** A repository's path in one spelling. Undefined if it could lead anywhere but down from a root. */
function normalizePath(given: string): string | undefined {
  const path = given
    .replace(/^\//, "")
    .replace(/\/$/, "")
    .replace(/\/\.git$/, "");
  const isSafe =
    path.length <= 1024 && path.split("/").every((name) => !/^\.{0,2}$|^\.git$|[\\:\0-\x1f\x7f]/i.test(name));
  return isSafe ? path : undefined;
}

/** A Git server over any stores. Attach it to a transport with one of their adapters. */
export function createServer<User = unknown>(options: ServerOptions<User>): GitServer {
  const hooks = options as ServerHooks;
  const queue = new PackQueue(options);
  const selections = new Selections();
  const running = new Set<Promise<void>>();
  const ownSeed = hooks.verifyCertificate && crypto.randomUUID();

  async function identify({ transport, login, remoteAddress, header }: Peer): Promise<unknown> {
    if (!login || !hooks.authenticate) return undefined;
    const user = await hooks.authenticate(login, { transport, remoteAddress, header });
    if (user === undefined || user === null || user === false)
      throw new GitError("auth", "authentication failed");
    return user;
  }

  async function authorize(context: RequestContext): Promise<void> {
    const anonymous = context.user === undefined;
    const usual = hooks.authenticate ? !anonymous : context.access === "read";
    if (hooks.authorize ? await hooks.authorize(context) : usual) return;
    if (anonymous && hooks.authenticate) throw new GitError("auth", "authentication is required");
    throw new GitError("forbidden", `${context.access} access to ${quote(context.path)} is not allowed`);
  }

  async function dispatch(base: Omit<Call, "settings">): Promise<void> {
    const { context, request } = base;
    const given = { ...options, ...definedOf((await hooks.settings?.(context)) ?? {}) };
    const callFor = async (store: Store | undefined): Promise<Call> => {
      const settings = resolveSettings(given, (await store?.readConfig()) ?? new Config(), request.service);
      return { ...base, settings: { ...settings, nonceSeed: settings.nonceSeed ?? ownSeed } };
    };
    let store = await hooks.repository(context);
    const missing = new GitError("not-found", `repository ${quote(context.path)} not found`);
    async function create(hash: HashAlgorithm): Promise<Store> {
      store = await hooks.createRepository?.(context, hash);
      if (!store) throw missing;
      return store;
    }
    try {
      if (context.access === "write" && (store || hooks.createRepository))
        await receivePack(await callFor(store), store, create);
      else if (!store) throw missing;
      else await (request.version === 2 ? uploadPackV2 : uploadPackV0)(await callFor(store), store);
    } finally {
      if (store) await hooks.releaseRepository?.(store);
    }
  }

  async function serve(request: ServiceRequest): Promise<void> {
    const { service, transport, login, remoteAddress, header, exchange, version } = request;
    const start = performance.now();
    const channel = new Channel(request, options);
    const path = normalizePath(request.path);
    const facts = {
      service,
      transport,
      remoteAddress,
      access: service === "git-upload-pack" ? "read" : "write",
      path: path ?? request.path,
      name: (path ?? "").replace(/(?:\.git)+$/i, ""),
    } as const;
    const log: Call["log"] = {};
    let user: unknown;
    try {
      if (path === undefined) throw new GitError("not-found", "repository not found");
      user = await identify(request);
      const context = { ...facts, user, login, header, signal: channel.signal };
      await authorize(context);
      await dispatch({ request, context, hooks, channel, queue, selections, log });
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
      hooks.onRequest?.({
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

  return {
    serve(request) {
      const served = serve(request).finally(() => running.delete(served));
      running.add(served);
      return served;
    },
    // An SSH client always shows a key. Without the hook, it is anonymous.
    accepts: (peer) =>
      identify(peer).then(
        () => true,
        () => false,
      ),
    async idle() {
      while (running.size > 0) await Promise.allSettled(running);
    },
  };
}
