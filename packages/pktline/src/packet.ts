import { concatBytes, decodeText, encodeText, GitError, quote } from "@packwire/bytes";

export const MAX_PACKET_LENGTH = 65520;
export const MAX_PAYLOAD_LENGTH = 65516;

/** The markers, each at the index that is its length on the wire. */
export const MARKERS = ["flush", "delim", "response-end"] as const;

export type Packet =
  | { readonly type: "data"; readonly payload: Uint8Array }
  /** `ERR <message>`, which may come wherever data may, and ends the exchange. */
  | { readonly type: "error"; readonly message: string }
  | { readonly type: (typeof MARKERS)[number] };

export function encodePacket(packet: Packet): Uint8Array {
  if (packet.type === "data") return frame([packet.payload]);
  if (packet.type === "error") return frame([encodeText(`ERR ${packet.message}`)]);
  return encodeText(`000${MARKERS.indexOf(packet.type)}`);
}

export function encodePackets(packets: Iterable<Packet>): Uint8Array {
  return concatBytes(Array.from(packets, encodePacket));
}

/** Puts one length before the parts of a payload. */
export function frame(parts: readonly Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length > MAX_PAYLOAD_LENGTH) {
    throw new GitError(
      "limit-exceeded",
      `a pkt-line holds at most ${MAX_PAYLOAD_LENGTH} bytes, not ${length}`,
    );
  }
  return concatBytes([encodeText((length + 4).toString(16).padStart(4, "0")), ...parts]);
}

/** A data packet of one line of text. The line feed is added. */
export function textPacket(line: string): Packet {
  return { type: "data", payload: encodeText(`${line}\n`) };
}

/** A data packet's text, without the final line feed that senders may leave out. Throws for any other packet. */
export function packetText(packet: Packet): string {
  if (packet.type === "error") throw remoteError(packet.message);
  if (packet.type !== "data")
    throw new GitError("protocol", `expected a line, but got a ${packet.type} packet`);
  const { payload } = packet;
  return decodeText(payload, 0, payload.at(-1) === 0x0a ? payload.length - 1 : payload.length);
}

/** The other side's own words as an error. Its line breaks are kept. */
export function remoteError(message: string): GitError {
  const lines = message.trim().split(/\r?\n/, 20);
  return new GitError("remote", `remote error: ${lines.map((line) => quote(line).slice(1, -1)).join("\n")}`);
}
