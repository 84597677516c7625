import { appendFileSync } from "node:fs";
import type { Environment } from "@packwire/config";
import { isAbsolutePath } from "@packwire/fs/internal";
import type { ServiceRequest } from "@packwire/protocol";
import type { RequestLog } from "@packwire/server";
import { serveStdio } from "@packwire/transport-git/node";
import { createLocalServer } from "packwire/node";
import type { Context } from "../../context.ts";
import { describe, parse, wholeNumber } from "../../flags/arguments.ts";
import { jsonLine } from "../../terminal/json.ts";

interface Flags {
  statelessRpc?: boolean;
  advertiseRefs?: boolean;
  httpBackendInfoRefs?: boolean;
  skipConnectivityCheck?: boolean;
  strict?: boolean;
  timeout?: string;
}

/** Git's servers record the client's session id in the file that `GIT_TRACE2_EVENT` names, and nowhere else. */
function traceSession({ GIT_TRACE2_EVENT: path }: Environment, log: RequestLog): void {
  if (!path || !isAbsolutePath(path) || log.clientSessionId === undefined) return;
  const event = { event: "data", sid: log.sessionId, time: new Date().toISOString(), category: "transfer" };
  try {
    appendFileSync(path, jsonLine({ ...event, key: "client-sid", value: log.clientSessionId }));
  } catch {
    // A trace that cannot be written fails no request.
  }
}

/** Serves the repository at `path`. Whoever runs this may know what went wrong in full. */
async function serve(
  path: string,
  request: Pick<ServiceRequest, "service" | "archive" | "exchange">,
  { env, signal }: Context,
  options: Parameters<typeof createLocalServer>[2] = {},
): Promise<undefined> {
  let failure: unknown;
  const server = createLocalServer(path, env, {
    ...options,
    onRequest: (log) => {
      failure = log.error;
      traceSession(env, log);
    },
  });
  await serveStdio(server, { ...request, path: "repository", signal }).catch((error) =>
    Promise.reject(failure ?? error),
  );
}

export async function runUploadArchive(args: string[], context: Context): Promise<undefined> {
  const [, [path = ""]] = parse(describe("upload-archive", "<directory>"), args, 1, 1);
  return serve(path, { service: "git-upload-pack", archive: true, exchange: "session" }, context);
}

/** `upload-pack` and `receive-pack`, which speak the protocol on standard input and output. */
export async function runService(
  name: "upload-pack" | "receive-pack",
  args: string[],
  context: Context,
): Promise<undefined> {
  const command = describe(name, "[--stateless-rpc] [--advertise-refs] <directory>")
    .option("--stateless-rpc", "read one request, and answer it")
    .option("--advertise-refs", "only advertise")
    .option("--http-backend-info-refs", "the same");
  if (name === "receive-pack") {
    command
      .option("-q, --quiet", "has no effect")
      .option("--skip-connectivity-check", "take refs whose history is not all there");
  } else {
    command
      .option("--strict", "take only the git directory itself")
      .option("--no-strict", "try <directory>/.git too")
      .option("--timeout <seconds>", "give up on a client that is silent for this long");
  }
  const [flags, [path = ""]] = parse<Flags>(command, args, 1, 1);
  const exchange =
    flags.advertiseRefs || flags.httpBackendInfoRefs
      ? "advertisement"
      : flags.statelessRpc
        ? "request"
        : "session";
  return serve(path, { service: `git-${name}`, exchange }, context, {
    strict: flags.strict,
    skipConnectivityCheck: flags.skipConnectivityCheck,
    timeout: wholeNumber(flags.timeout ?? "0", "--timeout") * 1000,
  });
}
