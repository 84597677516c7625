import { escapeControls } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { parseBoolean } from "@packwire/config";
import type { StoreOptions } from "@packwire/store";
import type { Command } from "commander";
import type { FetchOptions, RemoteOptions } from "packwire";
import { printError } from "../terminal/output.ts";
import { progressMeter, showRemoteMessage, wantsProgress } from "../terminal/progress.ts";
import { askTerminal } from "../terminal/prompt.ts";
import { packetTracer } from "../terminal/trace.ts";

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
  { env, signal, storeOptions }: { env: Environment; signal: AbortSignal; storeOptions: StoreOptions },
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
