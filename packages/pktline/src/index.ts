/**
 * Git frames everything on the wire as pkt-lines: four hex digits of length, which count themselves, then a
 * payload. The lengths 0, 1 and 2 are markers. With side-band, a payload's first byte names its channel.
 */
export { PacketDecoder } from "./decoder.ts";
export {
  encodePacket,
  encodePackets,
  MAX_PACKET_LENGTH,
  MAX_PAYLOAD_LENGTH,
  type Packet,
  packetText,
  textPacket,
} from "./packet.ts";
export { PacketReader, type PacketReaderOptions } from "./reader.ts";
export {
  decodeSideBand,
  readSideBand,
  type SideBandChannel,
  type SideBandFrame,
  type SideBandMode,
} from "./side-band.ts";
export { encodeSideBand } from "./side-band-encoder.ts";
