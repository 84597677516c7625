import { AsyncLocalStorage } from "node:async_hooks";
import type { Config } from "@packwire/config";
import { nodeFileSystem } from "@packwire/fs/node";
import type { RemoteUrl, Service, Transport } from "@packwire/protocol";
import type { DirectoryStore } from "@packwire/store";
import { systemIdentity } from "@packwire/store/node";
import { createHttpTransport } from "@packwire/transport-http";
import type { Filter, WorkTreeOptions } from "@packwire/worktree";
import { configuredFilters } from "@packwire/worktree/node";
import { foreignEnvironment, localTransport } from "../remote/local.ts";
import type { Asker, TransportContext } from "../remote/options.ts";
import type { CallScope, PlatformOptions, SignaturePrograms } from "./platform.ts";

export { helperUrl } from "../node/helpers/helper-url.ts";

export function platform(): PlatformOptions {
  return { fs: nodeFileSystem, env: process.env, fallbackIdentity: systemIdentity() };
}

/** Makes an empty directory that only this user can enter. */
export async function temporaryDirectory(): Promise<string> {
  const [{ mkdtemp }, { tmpdir }] = await Promise.all([import("node:fs/promises"), import("node:os")]);
  return nodeFileSystem.realpath(await mkdtemp(`${tmpdir()}/packwire-`));
}

/** Asks through the user's askpass program, and failing that through the caller's `ask`. */
function askerOf({ config, env, ask }: TransportContext): Asker | undefined {
  const program = env.GIT_ASKPASS ?? config.get("core.askPass") ?? env.SSH_ASKPASS;
  if (!program) return ask;
  return async (prompt, options) => {
    const { runProgram } = await import("@packwire/protocol/node");
    const { status, stdout } = await runProgram({ command: program, args: [prompt], env }, options);
    return status === 0 ? stdout.split(/[\r\n]/, 1)[0] : ask?.(prompt, options);
  };
}

/** The first `core.gitProxy` that is for every host, or says `for <domain>` of this one. */
function gitProxyFor(host: string, { config, env }: TransportContext): string | undefined {
  if (env.GIT_PROXY_COMMAND !== undefined) return env.GIT_PROXY_COMMAND || undefined;
  for (const value of config.getAll("core.gitProxy")) {
    const [command, domain] = value.split(/ for (.*)/s);
    if (domain === undefined || `.${host}`.endsWith(`.${domain}`))
      return command === "none" ? undefined : command;
  }
  return undefined;
}

/** Each transport is loaded only when a URL needs it. */
export async function platformTransport(
  url: RemoteUrl,
  context: TransportContext,
): Promise<Transport | undefined> {
  const { config, env, fs, remoteProgram, family, onStderr } = context;
  const ask = askerOf(context);
  switch (url.scheme) {
    case "http":
    case "https": {
      const { nodeHttpSettings } = await import("@packwire/transport-http/node");
      return createHttpTransport({
        ...nodeHttpSettings(url, { ...context, ask }),
        family,
        redirectSchemes: context.redirectSchemes,
        ...context.http,
      });
    }
    case "ssh": {
      const { createSshTransport } = await import("@packwire/transport-ssh");
      const command = env.GIT_SSH_COMMAND ?? config.get("core.sshCommand");
      return createSshTransport({
        env,
        command,
        variant: env.GIT_SSH_VARIANT ?? config.get("ssh.variant"),
        remoteProgram,
        family,
        ask,
        onStderr,
        ...context.ssh,
      });
    }
    case "git":
      return (await import("@packwire/transport-git/node")).createGitTransport({
        family,
        onStderr,
        env,
        proxyCommand: gitProxyFor(url.host, context),
      });
    case "file": {
      const foreign = foreignEnvironment(env);
      if (remoteProgram === undefined) {
        const native = async (): Promise<Service> =>
          (await import("../node/directories.ts")).createLocalServer(url.path, foreign);
        return localTransport(fs, url.path, foreign, fs.processes ? native : undefined);
      }
      const [{ createProcessTransport }, { shellCommand }] = await Promise.all([
        import("@packwire/transport-git/node"),
        import("@packwire/protocol/node"),
      ]);
      const transport = createProcessTransport(
        ({ path }) => ({ ...shellCommand(remoteProgram, [path.replace(/^-/, "./-")]), env: foreign }),
        { onStderr },
      );
      // The caller has chosen the program for what it will ask.
      return { ...transport, archives: true };
    }
    case "packwire::":
      return (await import("../node/helpers/in-process.ts")).packwireTransport(context);
    default: {
      if (!url.scheme.endsWith("::")) return undefined;
      const { helperProgramTransport } = await import("../node/helpers/helper-program.ts");
      return helperProgramTransport(url.scheme.slice(0, -2), url, context);
    }
  }
}

/** The filters that the configuration has commands for. They can be run only on real files. */
export function platformFilters(
  store: DirectoryStore,
  config: Config,
  { env, signal }: WorkTreeOptions,
): Record<string, Filter> {
  return store.fs.processes ? configuredFilters(config, { cwd: store.workTree, env, signal }) : {};
}

export const signaturePrograms: (() => Promise<SignaturePrograms>) | undefined = () =>
  import("@packwire/protocol/node/internal");

export function callScope(): CallScope | undefined {
  return new AsyncLocalStorage();
}
