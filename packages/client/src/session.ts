import {
  type Capability,
  type CapabilityList,
  type ProtocolVersion,
  selectCapabilities,
} from "@packwire/capabilities";
import type { HashAlgorithm } from "@packwire/oid";
import { encodePackets, type Packet, PacketReader } from "@packwire/pktline";
import {
  type Advertisement,
  type Connection,
  decodeLsRefsResponse,
  encodeCommand,
  encodeLsRefsArguments,
  hashOf,
  type ListedRef,
  parseRemoteUrl,
  type RemoteUrl,
  readAdvertisement,
  type ServiceName,
  type Transport,
} from "@packwire/protocol";

export interface SessionOptions {
  /** Default: `git-upload-pack`, which serves fetches. */
  service?: ServiceName;
  /** The version to ask for. Default: 2. A server that lacks it answers in one that it has. */
  version?: ProtocolVersion;
  /** What to call this client. */
  agent?: string;
  signal?: AbortSignal;
  /** Sees every packet, for tracing. */
  onPacket?: (packet: Packet, direction: "sent" | "received") => void;
}

/** A connection to a server that has made its advertisement. Make one request of it at a time. */
export class Session {
  readonly url: RemoteUrl;
  readonly advertisement: Advertisement;
  readonly hash: HashAlgorithm;
  readonly stateless: boolean;
  readonly #connection: Connection;
  readonly #options: SessionOptions;
  #reader: PacketReader;

  private constructor(
    url: RemoteUrl,
    connection: Connection,
    reader: PacketReader,
    advertisement: Advertisement,
    options: SessionOptions,
  ) {
    this.url = url;
    this.advertisement = advertisement;
    this.hash = hashOf(advertisement.capabilities);
    this.stateless = connection.stateless;
    this.#connection = connection;
    this.#reader = reader;
    this.#options = options;
  }

  static async open(
    transport: Transport,
    address: string | RemoteUrl,
    options: SessionOptions = {},
  ): Promise<Session> {
    const { service = "git-upload-pack", version = 2, signal } = options;
    const url = typeof address === "string" ? parseRemoteUrl(address) : address;
    const connection = await transport.connect(url, { service, version, signal });
    try {
      const reader = readerOf(connection, options);
      return new Session(url, connection, reader, await readAdvertisement(reader), options);
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  /** The server's refs, in its own order. With `prefixes`, only those that start with one of them. */
  async listRefs(prefixes: readonly string[] = []): Promise<ListedRef[]> {
    const { version, capabilities } = this.advertisement;
    let refs: ListedRef[];
    if (version === 2) {
      const unborn = capabilities.supports("ls-refs", "unborn");
      const reader = await this.command(
        "ls-refs",
        encodeLsRefsArguments({ peel: true, symrefs: true, unborn, prefixes }),
      );
      refs = decodeLsRefsResponse(await reader.readSection(), this.hash);
    } else {
      const targets = new Map(
        capabilities.getAll("symref").map((pair) => pair.split(":", 2) as [string, string]),
      );
      refs = this.advertisement.refs.map((ref) =>
        targets.has(ref.name) ? { ...ref, target: targets.get(ref.name) } : ref,
      );
    }
    return prefixes.length === 0
      ? refs
      : refs.filter(({ name }) => prefixes.some((prefix) => name.startsWith(prefix)));
  }

  /** Those of `wanted` that the server advertised, with this client's name and the hash. */
  select(wanted: readonly (Capability | string)[] = []): CapabilityList {
    const { agent = "git/packwire" } = this.#options;
    return selectCapabilities(this.advertisement.capabilities, [
      ...wanted,
      `object-format=${this.hash}`,
      `agent=${agent}`,
    ]);
  }

  /** Sends a v2 command, and returns where to read the answer. */
  command(name: string, lines: readonly string[]): Promise<PacketReader> {
    return this.request(encodeCommand({ name, capabilities: this.select(), arguments: lines }));
  }

  /** Sends packets, and returns where to read the answer. */
  async request(packets: readonly Packet[]): Promise<PacketReader> {
    for (const packet of packets) this.#options.onPacket?.(packet, "sent");
    // Reading an answer to its end lets the transport use the same socket again.
    if (this.stateless) for await (const _ of this.#reader);
    await this.#connection.send(encodePackets(packets));
    if (this.stateless) this.#reader = readerOf(this.#connection, this.#options);
    return this.#reader;
  }

  close(): Promise<void> {
    return this.#connection.close();
  }
}

function readerOf(connection: Connection, { onPacket }: SessionOptions): PacketReader {
  return new PacketReader(connection.receive(), {
    onPacket: onPacket && ((packet) => onPacket(packet, "received")),
  });
}
