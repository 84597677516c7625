import { concatBytes } from "@packwire/bytes";
import { frame, MAX_PACKET_LENGTH } from "./packet.ts";
import { CHANNELS, type SideBandFrame, type SideBandMode } from "./side-band.ts";

/** Frames a payload for a channel, in as many packets as it takes. An empty one makes a keep-alive. */
export function encodeSideBand(
  { channel, payload }: SideBandFrame,
  mode: SideBandMode = "side-band-64k",
): Uint8Array {
  const room = (mode === "side-band" ? 1000 : MAX_PACKET_LENGTH) - 5;
  const band = Uint8Array.of(CHANNELS.indexOf(channel) + 1);
  const packets = [frame([band, payload.subarray(0, room)])];
  for (let start = room; start < payload.length; start += room) {
    packets.push(frame([band, payload.subarray(start, start + room)]));
  }
  return packets.length === 1 ? packets[0]! : concatBytes(packets);
}
