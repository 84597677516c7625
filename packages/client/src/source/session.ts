import { type ByteStream, chainBytes, GitError, quote } from "@packwire/bytes";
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
import { requestPackV2 } from "../fetch/request-v2.ts";
import { type DownloadRequest, type DownloadTarget, type FetchSource, withPrefixes } from "./source.ts";
import { requireSupport } from "./support.ts";

export interface SessionOptions {
  /** Default: `git-upload-pack`, which serves fetches. */
  service?: ServiceName;
  /** The version to ask for. Default: 2. A server that lacks it answers in one that it has. */
  version?: ProtocolVersion;
  /** What to call this client. */
  agent?: string;
  /** Sent with each v2 command. */
  serverOptions?: readonly string[];
  signal?: AbortSignal;
  /** Sees every packet, for tracing. */
  onPacket?: (packet: Packet, direction: "sent" | "received") => void;
}

/** Connects to whatever a URL serves: the protocol, or only a repository's files. */
export async function openSource(
  transport: Transport,
  address: string | RemoteUrl,
  options: SessionOptions = {},
): Promise<FetchSource> {
  const url = typeof address === "string" ? parseRemoteUrl(address) : address;
  const connection = await connect(transport, url, options);
  if (connection.readFile) return (await import("../fetch/deferred.ts")).DumbSource.open(url, connection);
  // The session's first connection is the one just made.
  const made = [connection];
  return Session.open({ connect: async (...args) => made.pop() ?? transport.connect(...args) }, url, options);
}

function connect(transport: Transport, url: RemoteUrl, options: SessionOptions): Promise<Connection> {
  const { service = "git-upload-pack", version = 2, signal } = options;
  // There is no v2 of pushing.
  return transport.connect(url, {
    service,
    version: service === "git-receive-pack" && version === 2 ? 0 : version,
    signal,
  });
}

interface Link {
  readonly connection: Connection;
  readonly advertisement: Advertisement;
  reader: PacketReader;
  /** In v0, a stateful server serves one fetch or push and then hangs up. */
  spent: boolean;
  /** A pack has come, or a push has gone, and the server's exit status has yet to confirm it. */
  unconfirmed?: boolean;
}

async function openLink(transport: Transport, url: RemoteUrl, options: SessionOptions): Promise<Link> {
  const connection = await connect(transport, url, options);
  try {
    if (connection.readFile)
      throw new GitError("unsupported", `${quote(url.text)} is not a smart Git server`);
    const reader = readerOf(connection, options);
    return { connection, reader, advertisement: await readAdvertisement(reader), spent: false };
  } catch (error) {
    await connection.close();
    throw error;
  }
}

/** A connection to a server that has made its advertisement. Make one request of it at a time. */
export class Session implements FetchSource {
  readonly url: RemoteUrl;
  readonly advertisement: Advertisement;
  readonly hash: HashAlgorithm;
  readonly stateless: boolean;
  readonly #transport: Transport;
  readonly #options: SessionOptions;
  #link: Link;

  private constructor(transport: Transport, url: RemoteUrl, link: Link, options: SessionOptions) {
    this.url = url;
    this.advertisement = link.advertisement;
    this.hash = hashOf(link.advertisement.capabilities);
    this.stateless = link.connection.stateless;
    this.#transport = transport;
    this.#link = link;
    this.#options = options;
  }

  static async open(
    transport: Transport,
    address: string | RemoteUrl,
    options: SessionOptions = {},
  ): Promise<Session> {
    const url = typeof address === "string" ? parseRemoteUrl(address) : address;
    return new Session(transport, url, await openLink(transport, url, options), options);
  }

  async listRefs(prefixes: readonly string[] = []): Promise<ListedRef[]> {
    const { version, capabilities, refs } = this.advertisement;
    if (version === 2) {
      await this.#revive();
      const unborn = capabilities.supports("ls-refs", "unborn");
      const reader = await this.command(
        "ls-refs",
        encodeLsRefsArguments({ peel: true, symrefs: true, unborn, prefixes }),
      );
      return withPrefixes(decodeLsRefsResponse(await reader.readSection(), this.hash), prefixes);
    }
    if (this.#options.serverOptions?.length && !this.stateless)
      throw new GitError("unsupported", "server options require protocol version 2 or later");
    const targets = new Map(
      capabilities.getAll("symref").map((pair) => pair.split(":", 2) as [string, string]),
    );
    return withPrefixes(
      refs.map((ref) => (targets.has(ref.name) ? { ...ref, target: targets.get(ref.name) } : ref)),
      prefixes,
    );
  }

  async download(request: DownloadRequest, target: DownloadTarget): Promise<void> {
    await this.#revive();
    const requestPack =
      this.advertisement.version === 2 ? requestPackV2 : (await import("../fetch/deferred.ts")).requestPackV0;
    const { pack, shallow } = await requestPack(this, request);
    await target.writePack(pack, shallow);
    this.#link.unconfirmed = true;
  }

  /** Those of `wanted` that the server advertised, with this client's name and the hash. */
  select(wanted: readonly (Capability | string)[] = [], hash: HashAlgorithm = this.hash): CapabilityList {
    const { agent = "git/packwire" } = this.#options;
    return selectCapabilities(this.advertisement.capabilities, [
      ...wanted,
      `object-format=${hash}`,
      `agent=${agent}`,
    ]);
  }

  /** Sends a v2 command, and returns where to read the answer. */
  async command(name: string, lines: readonly string[]): Promise<PacketReader> {
    const { serverOptions = [] } = this.#options;
    if (serverOptions.length > 0) requireSupport(this, "server options", "server-option");
    const capabilities = this.select(serverOptions.map((value) => ({ name: "server-option", value })));
    return this.request(encodeCommand({ name, capabilities, arguments: lines }));
  }

  /** Sends packets, and then perhaps a pack. Returns where to read the answer. */
  async request(packets: readonly Packet[], pack?: ByteStream): Promise<PacketReader> {
    const link = this.#link;
    for (const packet of packets) this.#options.onPacket?.(packet, "sent");
    // Reading an answer to its end lets the transport use the same socket again.
    if (this.stateless) for await (const _ of link.reader);
    else link.spent = this.advertisement.version !== 2;
    if (this.#options.service === "git-receive-pack") link.unconfirmed = true;
    const head = encodePackets(packets);
    await link.connection.send(pack ? chainBytes(head, pack) : head);
    if (this.stateless) link.reader = readerOf(link.connection, this.#options);
    return link.reader;
  }

  async finish(): Promise<void> {
    const { connection, unconfirmed } = this.#link;
    if (!unconfirmed || !connection.checkExit) return;
    await this.#sayGoodbye();
    connection.finish?.();
    await connection.checkExit();
  }

  async close(): Promise<void> {
    await this.#sayGoodbye();
    await this.#link.connection.close();
  }

  /** A lone flush tells a waiting server that nothing went wrong. */
  async #sayGoodbye(): Promise<void> {
    if (!this.stateless && !this.#link.spent) await this.request([{ type: "flush" }]).catch(() => {});
    this.#link.spent = true;
  }

  async #revive(): Promise<void> {
    if (!this.#link.spent) return;
    await this.finish().finally(() => this.close());
    this.#link = await openLink(this.#transport, this.url, this.#options);
  }
}

function readerOf(connection: Connection, { onPacket }: SessionOptions): PacketReader {
  return new PacketReader(connection.receive(), {
    onPacket: onPacket && ((packet) => onPacket(packet, "received")),
  });
}
