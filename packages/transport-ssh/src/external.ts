import { GitError } from "@packwire/bytes";
import type { ConnectOptions } from "@packwire/protocol";
import { type Program, runProgram, shellCommand } from "@packwire/protocol/node";
import type { Address } from "./address.ts";
import type { SshTransportOptions } from "./options.ts";

const VARIANTS = ["ssh", "plink", "putty", "tortoiseplink", "simple"];

/** A command of the user's. */
export interface Launcher {
  /** Its program, whose name says which flags it takes. */
  readonly name: string;
  /** Builds a run of it with more arguments. */
  launch(args: readonly string[]): Program;
}

/** The user's own command, if they have named one. */
export function findLauncher({ command, env = process.env }: SshTransportOptions): Launcher | undefined {
  const line = command ?? env.GIT_SSH_COMMAND;
  const { GIT_SSH: path } = env;
  if (line)
    return {
      launch: (args) => ({ ...shellCommand(line, args), env }),
      name: /^\s*(?:"[^"]*|'[^']*|\S*)/.exec(line)![0],
    };
  return path ? { launch: (args) => ({ command: path, args, env }), name: path } : undefined;
}

/** How to run the user's command so that it runs `line` on the server. */
export async function externalProgram(
  { launch, name }: Launcher,
  { user, host, port }: Address,
  line: string,
  { version, signal }: Omit<ConnectOptions, "service">,
  options: SshTransportOptions,
): Promise<Program> {
  const destination = user === undefined ? host : `${user}@${host}`;
  const flagsFor = (variant: string): string[] => [
    ...(variant === "ssh" && version !== 0 ? ["-o", "SendEnv=GIT_PROTOCOL"] : []),
    ...(options.family ? [`-${options.family}`] : []),
    ...(variant === "tortoiseplink" ? ["-batch"] : []),
    ...(port === undefined ? [] : [variant === "ssh" ? "-p" : "-P", String(port)]),
    destination,
  ];
  const stated = options.variant ?? (options.env ?? process.env).GIT_SSH_VARIANT ?? "auto";
  let variant = stated === "auto" ? /([^/\\'"]*?)(?:\.exe)?$/i.exec(name)![1]!.toLowerCase() : stated;
  if (!VARIANTS.includes(variant)) {
    // `-G` only prints the configuration, and only OpenSSH has it.
    variant =
      stated !== "auto" || (await runProgram(launch(["-G", ...flagsFor("ssh")]), { signal })).status === 0
        ? "ssh"
        : "simple";
  }
  if (variant === "simple" && port !== undefined)
    throw new GitError("unsupported", "the ssh variant 'simple' cannot be given a port");
  if (variant === "simple" && options.family)
    throw new GitError("unsupported", `the ssh variant 'simple' cannot be given -${options.family}`);
  const program = launch([...flagsFor(variant), line]);
  return {
    ...program,
    env: { ...program.env, GIT_PROTOCOL: version === 0 ? undefined : `version=${version}` },
  };
}
