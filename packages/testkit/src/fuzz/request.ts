import { concatBytes, decodeText, escapeControls } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import type { ServiceName } from "@packwire/protocol";
import { splitPackets } from "../mutators/packets.ts";
import type { Recording } from "../transports/recording.ts";

/** What a client sends after the advertisement. */
export interface FuzzRequest {
  readonly service: ServiceName;
  readonly version: ProtocolVersion;
  readonly bytes: Uint8Array;
}

/** A packet's text without its line feed, or else its length: 0 for a flush and 1 for a delimiter. */
export type Line = string | number;
export const [FLUSH, DELIMITER] = [0, 1];

export const isPush = ({ service }: FuzzRequest): boolean => service === "git-receive-pack";

export function lineOf(packet: Uint8Array): Line {
  const length = Number.parseInt(decodeText(packet, 0, 4), 16);
  return length < 4 ? length : decodeText(packet, 4).replace(/\n$/, "");
}

export function recordingOf(
  { service, version, bytes }: FuzzRequest,
  stateless: boolean,
  note: string,
): Recording {
  return { note, connections: [{ service, version, stateless, events: [{ direction: "sent", bytes }] }] };
}

/** What a recording's client sent. On a stateless connection, each answer ends a request. */
export function requestsOf({ connections }: Recording): FuzzRequest[] {
  return connections.flatMap(({ service, version, stateless, events }) => {
    const requests: Uint8Array[][] = [];
    for (const [index, { direction, bytes }] of events.entries()) {
      if (direction !== "sent") continue;
      if (requests.length === 0 || (stateless && events[index - 1]?.direction !== "sent")) requests.push([]);
      requests.at(-1)!.push(bytes);
    }
    return requests.map((parts) => ({ service, version, bytes: concatBytes(parts) }));
  });
}

const SHOWN_PACKETS = 12;
const SHOWN_CHARACTERS = 160;

/** A request as a few lines that are safe to print. */
export function describeRequest({ service, version, bytes }: FuzzRequest): string[] {
  const { packets, rest } = splitPackets(bytes);
  const show = (part: Uint8Array): string =>
    escapeControls(decodeText(part.subarray(0, SHOWN_CHARACTERS)).replace(/\n$/, "")) +
    (part.length > SHOWN_CHARACTERS ? `... (${part.length} bytes)` : "");
  const lines = packets.slice(0, SHOWN_PACKETS).map(show);
  if (packets.length > SHOWN_PACKETS) lines.push(`... (${packets.length} packets)`);
  if (rest.length > 0)
    lines.push(decodeText(rest.subarray(0, 4)) === "PACK" ? `(a pack of ${rest.length} bytes)` : show(rest));
  return [`${service}, version ${version}`, ...lines.map((line) => `> ${line}`)];
}
