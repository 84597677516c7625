import { escapeControls, GitError } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import { type Packet, packetText } from "@packwire/pktline";
import { DELIM, FLUSH, linePackets, linesOf, unexpected } from "../lines.ts";

/** A v2 request. Each command has its own codec for the arguments. */
export interface Command {
  readonly name: string;
  readonly capabilities: CapabilityList;
  readonly arguments: readonly string[];
}

const WHERE = "the command";

export function encodeCommand(command: Command): Packet[] {
  const head = linePackets([`command=${command.name}`, ...command.capabilities.toArray()]);
  return [...head, DELIM, ...linePackets(command.arguments), FLUSH];
}

export function decodeCommand(packets: readonly Packet[]): Command {
  const delim = packets.findIndex(({ type }) => type === "delim");
  const head = delim < 0 ? linesOf(packets, WHERE) : packets.slice(0, delim).map(packetText);
  // Git takes the command anywhere among the capabilities.
  const [named, second] = head.filter((line) => line.startsWith("command="));
  if (named === undefined) throw new GitError("protocol", "no command requested");
  if (second !== undefined) throw unexpected(second, WHERE);
  const name = named.slice("command=".length);
  if (packets.at(-1)?.type === "delim")
    throw new GitError("protocol", `expected flush after ${escapeControls(name.slice(0, 100))} arguments`);
  return {
    name,
    capabilities: CapabilityList.parse(
      head.filter((line) => line !== named),
      2,
    ),
    arguments: delim < 0 ? [] : linesOf(packets.slice(delim + 1), WHERE),
  };
}
