import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import type { AddressInfo, Server, Socket } from "node:net";
import { GitError, quote } from "@packwire/bytes";
import { createLfsServer, type LfsServer } from "@packwire/lfs";
import { createMonitoring, type ManagedServer, type MonitoringOptions } from "@packwire/server";
import { createDaemon } from "@packwire/transport-git/node";
import { createNodeHandler } from "@packwire/transport-http/node";

export interface ListenOptions extends MonitoringOptions {
  /** The ports to serve. 0 picks a free one. */
  http?: number;
  ssh?: number;
  git?: number;
  /** Default: `127.0.0.1`. */
  host?: string;
  /** SSH needs one. See `loadHostKey`. */
  hostKey?: string;
  /** The origins whose pages may use the server. */
  cors?: readonly string[];
  /** Whether to serve Git LFS. Default: true. */
  lfs?: boolean;
  /** Whether its downloads go straight to a bucket. Default: true. */
  links?: boolean;
  /** Where clients reach the HTTP port, for LFS over SSH or behind a proxy. */
  publicUrl?: string;
  /** How many proxies stand in front, each of which adds to `X-Forwarded-For`. Hooks get the address from there. Default: 0. */
  proxies?: number;
  /** How long a client may be silent, in milliseconds. Default: 120,000. */
  timeout?: number;
  /** Hears of a connection that could not be accepted. */
  onWarning?: (message: string) => void;
}

type Scheme = "http" | "ssh" | "git";

export interface Listeners {
  readonly urls: Readonly<Partial<Record<Scheme, string>>>;
  /** Stops listening, closes the server as its own `close` does, and hangs up. */
  close(options?: { grace?: number }): Promise<void>;
}

/** A client that has had its answer gets this long to read the end of it, and hang up. */
const LINGER_MS = 1000;

/** What comes before the proxies' own entries is the client's word. */
function forwardedFor({ headers }: IncomingMessage, proxies: number): string | undefined {
  const address = proxies > 0 && headers["x-forwarded-for"]?.toString().split(",").at(-proxies)?.trim();
  return address && /^[\da-f:.[\]]{2,53}$/i.test(address) ? address : undefined;
}

async function bind(server: Server, scheme: Scheme, port: number, host: string): Promise<string> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new GitError("network", `cannot listen on ${quote(host)} port ${port}: ${code}`, { cause });
  }
  return `${scheme}://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}

/** Puts a server on its ports, with LFS, `/healthz` and `/readyz`, as `packwire serve` does. */
export async function listen(service: ManagedServer, options: ListenOptions): Promise<Listeners> {
  const { host = "127.0.0.1", hostKey, publicUrl, timeout } = options;
  const urls: Partial<Record<Scheme, string>> = {};
  const servers: Server[] = [];
  const sockets = new Set<Socket>();
  // Servers that are one to an SSH client share a host key, and so take each other's tokens.
  const lfsAt = (url: string | undefined): LfsServer | undefined =>
    options.lfs === false
      ? undefined
      : createLfsServer(service, { url, secret: hostKey, timeout, links: options.links });

  async function start(scheme: Scheme, server: Server): Promise<void> {
    server.on("connection", (socket: Socket) =>
      sockets.add(socket.once("close", () => sockets.delete(socket))),
    );
    urls[scheme] = await bind(server, scheme, options[scheme]!, host);
    servers.push(server.on("error", (error) => options.onWarning?.(error.message)));
  }

  async function startAll(): Promise<void> {
    if (options.http !== undefined) {
      const handler = createNodeHandler(service, {
        cors: options.cors,
        endpoints: [createMonitoring(service, options), lfsAt(publicUrl)?.endpoint ?? []].flat(),
        remoteAddress: (request) => forwardedFor(request, options.proxies ?? 0),
      });
      const { createServer } = await import("node:http");
      // A large push may take longer than Node allows a request. The service drops a silent client itself.
      await start("http", createServer({ requestTimeout: 0, headersTimeout: 60_000 }, handler));
    }
    if (options.ssh !== undefined) {
      const { createSshServer } = await import("@packwire/transport-ssh/server");
      const { commands } =
        lfsAt(publicUrl ?? (/^(?:0\.0\.0\.0|::)$/.test(host) ? undefined : urls.http)) ?? {};
      const hostKeys = hostKey === undefined ? [] : [hostKey];
      await start("ssh", createSshServer(service, { hostKeys, timeout: timeout || undefined, commands }));
    }
    if (options.git !== undefined)
      await start("git", createDaemon(service, { timeout: timeout || undefined }));
  }

  async function close({ grace = 25_000 } = {}): Promise<void> {
    const deadline = performance.now() + grace;
    const closed = Promise.all(servers.map((server) => new Promise((done) => server.close(done))));
    if (await service.close({ grace })) {
      await Promise.race([closed, new Promise((resume) => setTimeout(resume, LINGER_MS).unref())]);
      // A connection that was open may have brought one more request.
      await service.close({ grace: Math.max(deadline - performance.now(), 0) });
    }
    for (const socket of sockets) socket.destroy();
  }

  await startAll().catch((error) => {
    for (const server of servers) server.close();
    throw error;
  });
  return { urls, close };
}
