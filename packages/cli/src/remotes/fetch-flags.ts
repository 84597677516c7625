import { quote } from "@packwire/bytes";
import type { TrimOptions } from "@packwire/client";
import { parseBoolean } from "@packwire/config";
import { parseLooseDate } from "@packwire/identity";
import type { Command } from "commander";
import { fatal } from "../exit.ts";
import { collect } from "../flags/arguments.ts";
import { type ConnectFlags, withFamilyFlags } from "./connection.ts";

/** The flags that `clone` and `fetch` share. */
export interface FetchFlags extends ConnectFlags {
  verbose?: boolean;
  depth?: string;
  shallowSince?: string;
  shallowExclude?: string[];
  filter?: string;
}

/** `short` goes before `--server-option`, which is `-o` to a command that has no other use for that. */
export function withFetchFlags(command: Command, short = ""): Command {
  return withFamilyFlags(command)
    .option("-q, --quiet", "print only errors and warnings")
    .option("-v, --verbose", "say more")
    .option("--progress", "show progress even if standard error is not a terminal")
    .option("--no-progress", "show no progress")
    .option("--depth <n>", "fetch this many commits from each tip")
    .option("--shallow-since <date>", "fetch no commit older than this")
    .option("--shallow-exclude <ref>", "fetch no commit that this reaches", collect)
    .option("--filter <spec>", "leave objects out, and fetch them when they are needed")
    .option("--upload-pack <command>", "run this as the server's side")
    .option(`${short}--server-option <text>`, "pass this to the server", collect);
}

export function depthOf(text: string | undefined): number | undefined {
  if (text !== undefined && !/^0*[1-9]\d*$/.test(text))
    throw fatal(`depth ${quote(text)} is not a positive number`);
  return text === undefined ? undefined : Number(text);
}

export function trimOptions({ depth, shallowSince, shallowExclude, filter }: FetchFlags): TrimOptions {
  return {
    depth: depthOf(depth),
    shallowSince: shallowSince === undefined ? undefined : parseLooseDate(shallowSince),
    shallowExclude,
    filter,
  };
}

/** Whether `--recurse-submodules` asks for anything. It takes a boolean, or one of `words`. */
export function recursionOf(flag: string | false | undefined, ...words: string[]): boolean | undefined {
  if (typeof flag !== "string") return flag;
  const wanted = flag === "" || words.includes(flag) || parseBoolean(flag);
  if (wanted === undefined) throw fatal(`bad or unsupported recurse-submodules argument: ${quote(flag)}`);
  return wanted;
}
