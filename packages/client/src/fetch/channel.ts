import type { Capability, CapabilityList } from "@packwire/capabilities";
import type { HashAlgorithm } from "@packwire/oid";
import type { Packet, PacketReader } from "@packwire/pktline";
import type { Advertisement } from "@packwire/protocol";

/** What a request for a pack needs of a `Session`. */
export interface Channel {
  readonly advertisement: Advertisement;
  readonly hash: HashAlgorithm;
  readonly stateless: boolean;
  select(wanted: readonly (Capability | string)[]): CapabilityList;
  command(name: string, lines: readonly string[]): Promise<PacketReader>;
  request(packets: readonly Packet[]): Promise<PacketReader>;
}
