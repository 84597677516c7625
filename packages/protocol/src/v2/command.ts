import type { CapabilityList } from "@packwire/capabilities";
import type { Packet } from "@packwire/pktline";
import { DELIM, FLUSH, linePackets } from "../lines.ts";

/** A v2 request. Each command has its own codec for the arguments. */
export interface Command {
  readonly name: string;
  readonly capabilities: CapabilityList;
  readonly arguments: readonly string[];
}

export function encodeCommand(command: Command): Packet[] {
  const head = linePackets([`command=${command.name}`, ...command.capabilities.toArray()]);
  return [...head, DELIM, ...linePackets(command.arguments), FLUSH];
}
