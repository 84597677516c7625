import { openSync, writeSync } from "node:fs";
import { escapeControls } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import type { StoreOptions } from "@packwire/store";
import type { Command } from "commander";
import type { Asker, FetchOptions, RemoteOptions } from "packwire";
import type { Context } from "./context.ts";
import { printError } from "./output.ts";
import { progressMeter, showRemoteMessage, wantsProgress } from "./progress.ts";
import { packetTracer } from "./trace.ts";

/** Reads a line from the terminal itself, whatever standard input is. Undefined if there is none. */
export const askTerminal: Asker = async (prompt, { secret, signal }) => {
  const { ReadStream } = await import("node:tty");
  let descriptor: number;
  try {
    descriptor = openSync("/dev/tty", "r+");
  } catch {
    return undefined;
  }
  const terminal = new ReadStream(descriptor).setRawMode(secret).setEncoding("utf8");
  const stop = (): void => void terminal.push(null);
  signal.addEventListener("abort", stop);
  try {
    writeSync(descriptor, prompt);
    const typed: string[] = [];
    for await (const chunk of terminal.iterator({ destroyOnReturn: false })) {
      for (const character of chunk as string) {
        if (character === "\r" || character === "\n") return typed.join("");
        if (character === "\x03") process.kill(process.pid, "SIGINT");
        if (character === "\x03" || character === "\x04") return undefined;
        if (character === "\x7f" || character === "\b") typed.pop();
        else if (character === "\x15") typed.length = 0;
        else typed.push(character);
      }
    }
    return undefined;
  } finally {
    signal.removeEventListener("abort", stop);
    if (secret) writeSync(descriptor, "\n");
    terminal.setRawMode(false).destroy();
  }
};

export interface ConnectFlags {
  progress?: boolean;
  quiet?: boolean;
  serverOption?: string[];
  uploadPack?: string;
  ipv4?: boolean;
  ipv6?: boolean;
}

export function withFamilyFlags(command: Command): Command {
  return command.option("-4, --ipv4", "connect only over IPv4").option("-6, --ipv6", "or IPv6");
}

/** How a command reaches remotes, and shows what they say. */
export function connecting(
  { env, signal, storeOptions }: Context,
  command: string,
  flags: ConnectFlags = {},
): RemoteOptions & StoreOptions & Pick<FetchOptions, "onProgress" | "onMessage"> {
  // V8 would soon start optimising undici's WebAssembly parser, and make the exit wait a quarter second for that.
  process.getBuiltinModule("node:v8").setFlagsFromString("--wasm-tiering-budget=500000000");
  return {
    ...storeOptions,
    ...(wantsProgress(flags) && { onProgress: progressMeter(), onMessage: showRemoteMessage }),
    signal,
    family: flags.ipv4 ? 4 : flags.ipv6 ? 6 : undefined,
    serverOptions: flags.serverOption,
    remoteProgram: flags.uploadPack,
    onPacket: packetTracer(env, command),
    onStderr: (text) => printError(text.split(/\r?\n/).map(escapeControls).join("\n")),
    ask: parseBoolean(env.GIT_TERMINAL_PROMPT ?? "1") ? askTerminal : undefined,
  };
}

/** A relative path to a remote starts at the top of the work tree, as in git, unless it leads somewhere only from here. */
export async function enterWorkTree(context: Context, remote = "."): Promise<void> {
  const top = (await context.storeIfAny())?.workTree;
  if (top === undefined || (await context.prefix()) === "") return;
  const exists = async (path: string): Promise<boolean> =>
    Boolean(await context.fs.stat(path).catch(() => undefined));
  const isName = (await context.config()).subsections("remote").includes(remote);
  if (isName || (await exists(`${top}/${remote}`)) || !(await exists(remote))) process.chdir(top);
}
