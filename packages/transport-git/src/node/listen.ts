import { createServer, type Server, type Socket } from "node:net";
import { GitError, isGitError } from "@packwire/bytes";
import { encodePacket, PacketReader } from "@packwire/pktline";
import {
  decodeDaemonRequest,
  requestedVersion,
  type Service,
  type ServiceRequest,
  serveSession,
} from "@packwire/protocol";
import { linger, serviceStreams } from "@packwire/protocol/node";

export interface DaemonOptions {
  /** Anyone who can reach the port could push, so by default the service is never asked. */
  allowPush?: boolean;
  /** How long a client may take to say what it wants, in milliseconds. Default: 120,000. */
  timeout?: number;
}

/** A server for `git://`. Call its `listen`. */
export function createDaemon(service: Service, options: DaemonOptions = {}): Server {
  async function attend(socket: Socket): Promise<void> {
    const { input, write } = serviceStreams(socket, socket);
    const gone = new AbortController();
    socket.once("close", () => gone.abort());
    const timer = setTimeout(() => socket.destroy(), options.timeout ?? 120_000);
    const reader = new PacketReader(input);
    try {
      const request = decodeDaemonRequest(await reader.read().finally(() => clearTimeout(timer)));
      if (request.service === "git-receive-pack" && !options.allowPush)
        throw new GitError("forbidden", "pushing over git:// is not allowed");
      const peer = { transport: "git", remoteAddress: socket.remoteAddress };
      const error = await serveSession(service, {
        ...request,
        ...peer,
        input: reader.rest(),
        write,
        flushes: true,
        signal: gone.signal,
      });
      if (error?.code === "timeout") socket.destroy();
    } catch (error) {
      if (isGitError(error))
        await write(encodePacket({ type: "error", message: error.message })).catch(() => {});
    }
    linger(socket.end(), () => socket.destroy());
  }
  return createServer(
    { allowHalfOpen: true, noDelay: true, keepAlive: true },
    (socket) => void attend(socket),
  );
}

/** Serves one request on this process's standard input and output, in the version that `GIT_PROTOCOL` asks for. */
export async function serveStdio(
  service: Service,
  request: Pick<ServiceRequest, "service" | "path"> &
    Partial<Pick<ServiceRequest, "archive" | "exchange" | "login" | "signal">>,
): Promise<void> {
  const streams = serviceStreams(process.stdin, process.stdout);
  const version = requestedVersion(process.env.GIT_PROTOCOL);
  try {
    if (request.archive && !service.archives)
      throw new GitError("unsupported", "archives are not served here");
    await service.serve({
      ...request,
      ...streams,
      exchange: request.exchange ?? "session",
      version,
      flushes: true,
      transport: "local",
    });
  } finally {
    process.stdin.destroy();
  }
}
