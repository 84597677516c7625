import type { ClientOptions } from "@packwire/testkit/node";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { misuse } from "../exit.ts";
import { secondsOf, type TargetFlags } from "./test-target.ts";

export interface ClientFlags extends TargetFlags {
  client?: string;
}

const FOR_SERVERS = ["push", "allowRemote", "receivePack", "against", "againstReceivePack"];

export function withClientFlag(command: Command): Command {
  return command.option(
    "--client <command>",
    "test a client instead: a shell line that clones {url} into {dir}",
  );
}

/** The client's command and how to run it, or undefined if it is a server that is to be tested. */
export function clientOf(
  flags: ClientFlags,
  target: string | undefined,
  { env, signal }: Context,
): [string, ClientOptions] | undefined {
  if ((flags.client === undefined) === (target === undefined))
    throw misuse("give either a server's URL or command, or --client");
  if (flags.client === undefined) return undefined;
  const unfit = FOR_SERVERS.find((name) => name in flags)?.replace(/[A-Z]/g, "-$&");
  if (unfit) throw misuse(`--${unfit.toLowerCase()} cannot be used with --client`);
  return [flags.client, { env, signal, timeout: secondsOf(flags.timeout, "--timeout") }];
}
