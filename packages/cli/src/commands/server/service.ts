import { appendFileSync } from "node:fs";
import type { Environment } from "@packwire/config";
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
  if (!path?.startsWith("/") || log.clientSessionId === undefined) return;
  const event = { event: "data", sid: log.sessionId, time: new Date().toISOString(), category: "transfer" };
  try {
    appendFileSync(path, jsonLine({ ...event, key: "client-sid", value: log.clientSessionId }));
  } catch {
    // A trace that cannot be written fails no request.
  }
}

/** `upload-pack` and `receive-pack`, which speak the protocol on standard input and output. */
export async function runService(
  name: "upload-pack" | "receive-pack",
  args: string[],
  { env, signal }: Context,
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
  let failure: unknown;
  const server = createLocalServer(path, env, {
    strict: flags.strict,
    skipConnectivityCheck: flags.skipConnectivityCheck,
    timeout: wholeNumber(flags.timeout ?? "0", "--timeout") * 1000,
    onRequest: (log) => {
      failure = log.error;
      traceSession(env, log);
    },
  });
  const exchange =
    flags.advertiseRefs || flags.httpBackendInfoRefs
      ? "advertisement"
      : flags.statelessRpc
        ? "request"
        : "session";
  // Whoever runs this may know what went wrong in full.
  await serveStdio(server, { service: `git-${name}`, path: "repository", exchange, signal }).catch((error) =>
    Promise.reject(failure ?? error),
  );
}
