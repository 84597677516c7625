import { type ByteStream, concatBytes, decodeText, GitError } from "@packwire/bytes";
import { type Packet, remoteError } from "./packet.ts";
import type { PacketReader } from "./reader.ts";

/** The capability that was agreed. They differ only in the longest packet: 1000 or 65520 bytes. */
export type SideBandMode = "side-band" | "side-band-64k";

export const CHANNELS = ["data", "progress", "error"] as const;

export type SideBandChannel = (typeof CHANNELS)[number];

export interface SideBandFrame {
  readonly channel: SideBandChannel;
  readonly payload: Uint8Array;
}

export function decodeSideBand(packet: Packet): SideBandFrame {
  if (packet.type !== "data")
    throw new GitError("protocol", `expected side-band data, but got a ${packet.type} packet`);
  const band = packet.payload[0];
  const channel = CHANNELS[(band ?? 0) - 1];
  if (!channel) throw new GitError("protocol", `invalid side-band channel ${band ?? "in an empty packet"}`);
  return { channel, payload: packet.payload.subarray(1) };
}

const LONGEST_MESSAGE = 64 * 1024;

/**
 * Yields the data channel up to the next flush, and throws the error channel as `remote`. `onMessage` gets
 * the progress channel a line at a time, each with its LF or CR, however it was split over packets.
 */
export async function* readSideBand(reader: PacketReader, onMessage?: (line: string) => void): ByteStream {
  let pending: Uint8Array = new Uint8Array(0);
  try {
    for (let packet = await reader.read(); packet.type !== "flush"; packet = await reader.read()) {
      const { channel, payload } = decodeSideBand(packet);
      if (channel === "error") throw remoteError(decodeText(payload));
      if (channel === "data" && payload.length > 0) yield payload;
      if (channel !== "progress" || !onMessage) continue;
      pending = concatBytes([pending, payload]);
      let start = 0;
      for (let end = pending.length - payload.length; end < pending.length; ) {
        const byte = pending[end++];
        if (byte !== 0x0a && byte !== 0x0d && end - start < LONGEST_MESSAGE) continue;
        onMessage(decodeText(pending, start, end));
        start = end;
      }
      pending = pending.subarray(start);
    }
  } finally {
    if (pending.length > 0) onMessage?.(decodeText(pending));
  }
}
