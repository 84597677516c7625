import { serveStdio } from "@packwire/transport-git/node";
import { createLocalServer } from "packwire/node";
import { describe, parse, wholeNumber } from "../arguments.ts";
import type { Context } from "../context.ts";

interface Flags {
  statelessRpc?: boolean;
  advertiseRefs?: boolean;
  httpBackendInfoRefs?: boolean;
  strict?: boolean;
  timeout?: string;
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
  if (name === "receive-pack") command.option("-q, --quiet", "has no effect");
  else {
    command
      .option("--strict", "take only the git directory itself")
      .option("--no-strict", "try <directory>/.git too")
      .option("--timeout <seconds>", "give up on a client that is silent for this long");
  }
  const [flags, [path = ""]] = parse<Flags>(command, args, 1, 1);
  let failure: unknown;
  const server = createLocalServer(path, env, {
    strict: flags.strict,
    timeout: wholeNumber(flags.timeout ?? "0", "--timeout") * 1000,
    onRequest: ({ error }) => {
      failure = error;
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
