import { quote } from "@packwire/bytes";
import type { Transport } from "@packwire/protocol";
import { shellCommand } from "@packwire/protocol/node";
import type { TargetOptions } from "@packwire/testkit";
import { checkTarget } from "@packwire/testkit/internal";
import { createProcessTransport } from "@packwire/transport-git/node";
import type { Command } from "commander";
import { transportFor } from "packwire";
import type { Context } from "../context.ts";
import { misuse } from "../exit.ts";
import { connecting } from "./connection.ts";

export interface TargetFlags {
  push?: boolean;
  allowRemote?: boolean;
  receivePack?: string;
  timeout?: string;
}

export function withTargetFlags(command: Command): Command {
  return command
    .option("--push", "push too; use a repository that can be thrown away")
    .option("--allow-remote", "allow an address that is not loopback; test only what is yours")
    .option(
      "--receive-pack <command>",
      "for a command: the one that takes pushes (default: the same, with receive-pack)",
    )
    .option("--timeout <seconds>", "how long one exchange may take");
}

export function secondsOf(text: string | undefined, flag: string): number | undefined {
  if (text !== undefined && !(Number(text) > 0 && Number(text) < 2_000_000))
    throw misuse(`${flag} takes a number of seconds, not ${quote(text)}`);
  return text === undefined ? undefined : Number(text) * 1000;
}

/** A URL, a repository's path, or a shell line that speaks upload-pack on standard input and output. */
export async function openTarget(
  given: string,
  flags: TargetFlags,
  context: Context,
  receivePackFlag = "--receive-pack",
): Promise<[Transport, string, TargetOptions]> {
  const { fs, env, signal } = context;
  const { push, allowRemote } = flags;
  const options = { push, allowRemote, signal, timeout: secondsOf(flags.timeout, "--timeout") };
  const kind = (await fs.stat(given).catch(() => undefined))?.kind;
  if (kind === "file" || (kind !== "directory" && /^\S*\s/.test(given) && !/^\S*:\/\//.test(given))) {
    const receivePack = flags.receivePack ?? given.replace("upload-pack", "receive-pack");
    if (push && receivePack === given && !flags.receivePack)
      throw misuse(`--push needs ${receivePackFlag} for this command`);
    const line = (service: string): string => (service === "git-upload-pack" ? given : receivePack);
    return [
      createProcessTransport((_, service) => ({ ...shellCommand(line(service), []), env }), { timeout: 0 }),
      "command",
      options,
    ];
  }
  const url = checkTarget(given, options);
  // Nothing may lead from a loopback address to another: no redirect, proxy, or alias in the SSH configuration.
  const confined = allowRemote ? {} : { http: { maxRedirects: 0, proxy: "" }, ssh: { configFiles: [] } };
  const transport = await transportFor(url, {
    ...connecting(context, "test", { quiet: true }),
    ...confined,
    http: { maxRetries: 0, ...confined.http },
    onStderr: undefined,
  });
  return [transport, given, options];
}
