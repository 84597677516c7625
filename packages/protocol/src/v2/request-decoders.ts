import { escapeControls, GitError } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { type Packet, packetText } from "@packwire/pktline";
import { linesOf, splitWord, unexpected, wireId } from "../lines.ts";
import { TrimmingReader } from "../trimming-reader.ts";
import type { Command } from "./command.ts";
import { FETCH_FLAGS, type FetchArguments } from "./fetch-arguments.ts";
import { LS_REFS_FLAGS, type LsRefsArguments } from "./ls-refs.ts";

// What a server reads of protocol v2. It is apart from the client's half, which is all that a page loads.

const COMMAND = "the command";

export function decodeCommand(packets: readonly Packet[]): Command {
  const delim = packets.findIndex(({ type }) => type === "delim");
  const head = delim < 0 ? linesOf(packets, COMMAND) : packets.slice(0, delim).map(packetText);
  // Git takes the command anywhere among the capabilities.
  const [named, second] = head.filter((line) => line.startsWith("command="));
  if (named === undefined) throw new GitError("protocol", "no command requested");
  if (second !== undefined) throw unexpected(second, COMMAND);
  const name = named.slice("command=".length);
  if (packets.at(-1)?.type === "delim")
    throw new GitError("protocol", `expected flush after ${escapeControls(name.slice(0, 100))} arguments`);
  return {
    name,
    capabilities: CapabilityList.parse(
      head.filter((line) => line !== named),
      2,
    ),
    arguments: delim < 0 ? [] : linesOf(packets.slice(delim + 1), COMMAND),
  };
}

export function decodeLsRefsArguments(lines: readonly string[]): LsRefsArguments {
  const flags: Partial<Record<(typeof LS_REFS_FLAGS)[number], boolean>> = {};
  const prefixes: string[] = [];
  for (const line of lines) {
    const flag = LS_REFS_FLAGS.find((name) => name === line);
    if (flag) flags[flag] = true;
    else if (line.startsWith("ref-prefix ")) prefixes.push(splitWord(line)[1]);
    else throw unexpected(line, "the ls-refs command");
  }
  return prefixes.length > 0 ? { ...flags, prefixes } : flags;
}

export function decodeFetchArguments(lines: readonly string[], hash: HashAlgorithm): FetchArguments {
  const flags: Partial<Record<(typeof FETCH_FLAGS)[number][1] | "done", boolean>> = {};
  const wants: ObjectId[] = [];
  const wantRefs: string[] = [];
  const haves: ObjectId[] = [];
  let packfileUris: string[] | undefined;
  const trimming = new TrimmingReader(hash);
  for (const line of lines) {
    const [keyword, argument] = splitWord(line);
    const flag = line === "done" ? line : FETCH_FLAGS.find(([name]) => name === line)?.[1];
    if (flag) flags[flag] = true;
    else if (keyword === "want") wants.push(wireId(argument, hash));
    else if (keyword === "have") haves.push(wireId(argument, hash));
    else if (keyword === "want-ref") wantRefs.push(argument);
    else if (keyword === "packfile-uris" && !packfileUris) packfileUris = argument.split(",");
    else if (!trimming.take(keyword, argument)) throw unexpected(line, "the fetch command");
  }
  return {
    wants,
    ...(wantRefs.length > 0 && { wantRefs }),
    ...(haves.length > 0 && { haves }),
    ...(packfileUris && { packfileUris }),
    ...flags,
    ...trimming.value,
  };
}
