import { Console } from "node:console";

import { requestedVersion, type ServiceRequest } from "@packwire/protocol";
import { serviceStreams } from "@packwire/protocol/node";
import { discoverRepository, readConfig } from "@packwire/store";
import { addressService, answerGit, splitAddress } from "packwire/node/helpers/internal";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";

const command = describe("remote-helper", "<remote> <location>/<name>").description(
  "Git runs this, as git-remote-packwire, for a URL of the form packwire::<location>/<name>.",
);

/** Git does not tell a helper which version it would ask for, so this reads the same setting. */
async function versionForFetch({ fs, env }: Context): Promise<ServiceRequest["version"]> {
  if (env.GIT_PROTOCOL) return requestedVersion(env.GIT_PROTOCOL);
  // The repository is not opened: git may be half-way through making it, or use an extension that packwire lacks.
  const location = env.GIT_DIR
    ? await discoverRepository(fs, ".", { env }).catch(() => undefined)
    : undefined;
  const version = (await readConfig(fs, { env, location })).getInteger("protocol.version");
  return version === 0 || version === 1 ? version : 2;
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [, [, address = ""]] = parse(command, args.length === 2 ? ["--", ...args] : args, 2, 2);
  const { env, signal } = context;
  // Standard output is git's, whatever a backend's module prints.
  globalThis.console = new Console(process.stderr);
  try {
    const service = addressService(splitAddress(address), { ...context.storeOptions, env, signal });
    const streams = { ...serviceStreams(process.stdin, process.stdout), signal };
    await answerGit(service, streams, await versionForFetch(context));
  } finally {
    process.stdin.destroy();
    // Git waits for this process, which a connection that a backend's module left open would keep running.
    setTimeout(() => process.exit(), 100).unref();
  }
}
