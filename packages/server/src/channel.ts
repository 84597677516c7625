import { type ByteStream, checkpoint, concatBytes, encodeText, limitExceeded } from "@packwire/bytes";
import type { CapabilityList } from "@packwire/capabilities";
import {
  encodePacket,
  encodePackets,
  encodeSideBand,
  MAX_PAYLOAD_LENGTH,
  type Packet,
  PacketReader,
  type SideBandMode,
} from "@packwire/pktline";
import { type ServiceRequest, Watchdog } from "@packwire/protocol";
import type { ServerLimits } from "./options.ts";

/** A packet costs memory however short it is, so each counts as at least a `have` line. */
const LEAST_PACKET_COST = 50;

/** The server's end of one exchange: packets in, packets and side-band out, under the limits. */
export class Channel {
  readonly reader: PacketReader;
  readonly stateless: boolean;
  bytesIn = 0;
  bytesOut = 0;
  readonly #request: ServiceRequest;
  readonly #watchdog: Watchdog;
  #requestSize = 0;
  #band: SideBandMode | undefined;
  /** Whether an unframed pack has begun, after which nothing else can be said. */
  #raw = false;
  #keepAlive: ReturnType<typeof setInterval> | undefined;
  #pendingWrites = 0;

  constructor(request: ServiceRequest, { maxRequestSize = 64 * 2 ** 20, timeout }: ServerLimits) {
    this.stateless = request.exchange !== "session";
    this.#request = request;
    this.#watchdog = new Watchdog("the client", { timeout, signal: request.signal });
    this.reader = new PacketReader(this.#counted(), {
      onPacket: (packet) => {
        this.#requestSize += Math.max(
          packet.type === "data" ? packet.payload.length + 4 : 0,
          LEAST_PACKET_COST,
        );
        if (this.#requestSize > maxRequestSize)
          throw limitExceeded("the request", "maxRequestSize", maxRequestSize);
      },
    });
  }

  /** Fires when the client has gone or timed out. */
  get signal(): AbortSignal {
    return this.#watchdog.signal;
  }

  /** For the next command of a session: it starts outside any band, and with a new count towards `maxRequestSize`. */
  nextRequest(): void {
    this.#band = undefined;
    this.#requestSize = 0;
  }

  /** Packets up to and including the one that `isLast` picks, by default a flush. */
  async readUntil(isLast = (packet: Packet): boolean => packet.type === "flush"): Promise<Packet[]> {
    const packets = [await this.reader.read()];
    while (!isLast(packets.at(-1)!))
      if (packets.push(await this.reader.read()) % 1024 === 0) await checkpoint(this.signal);
    return packets;
  }

  /** Inside a band, as with `sideband-all`, each line is a packet of the data channel. */
  async send(packets: readonly Packet[]): Promise<void> {
    const encode = (packet: Packet): Uint8Array =>
      this.#band && packet.type === "data"
        ? encodeSideBand({ channel: "data", payload: packet.payload }, this.#band)
        : encodePacket(packet);
    for (let start = 0; start < packets.length; start += 1024) {
      const some = packets.slice(start, start + 1024);
      await this.#write(this.#band ? concatBytes(some.map(encode)) : encodePackets(some));
    }
  }

  /** Whole packets that are already encoded, outside any band. They are made no faster than the client reads. */
  async sendEncoded(chunks: ByteStream): Promise<void> {
    for await (const chunk of chunks) await this.#write(chunk);
  }

  /** From here to `endBand`, data and messages are framed in this mode, or data alone is sent bare. */
  startBand(mode: SideBandMode | undefined): void {
    this.#band = mode;
  }

  async sendData(payload: Uint8Array): Promise<void> {
    this.#raw = !this.#band;
    if (this.#band === "side-band-64k" && payload.length > 2 ** 15 && payload.length < MAX_PAYLOAD_LENGTH) {
      // The frame goes apart from a large payload, which saves copying that.
      const frame = encodeText(`${(payload.length + 5).toString(16)}\x01`);
      return void (await Promise.all([this.#write(frame), this.#write(payload)]));
    }
    return this.#write(this.#band ? encodeSideBand({ channel: "data", payload }, this.#band) : payload);
  }

  /** Nothing waits for a message, so they are dropped while a client that does not read has many waiting. */
  say(text: string): void {
    if (this.#band && this.#pendingWrites < 10_000) {
      this.#write(encodeSideBand({ channel: "progress", payload: encodeText(text) }, this.#band)).catch(
        () => {},
      );
    }
  }

  /** Sends empty packets, so that neither the client nor a proxy gives up while the server works. */
  keepAlive(interval: number): void {
    clearInterval(this.#keepAlive);
    if (!this.#band || interval <= 0) return;
    let seen = this.bytesOut;
    this.#keepAlive = setInterval(() => {
      if (this.bytesOut === seen && this.#pendingWrites === 0)
        this.sendData(new Uint8Array(0)).catch(() => {});
      seen = this.bytesOut;
    }, interval);
  }

  async endBand(): Promise<void> {
    clearInterval(this.#keepAlive);
    const wasBanded = this.#band;
    this.#band = undefined;
    if (wasBanded) await this.send([{ type: "flush" }]);
  }

  /** Tells the client why the exchange ends, in whichever way it can still be told. */
  async fail(message: string): Promise<void> {
    // Once git has sent a push it reads only the band, and takes an `ERR` packet for a damaged one.
    const isUnreadPush = this.#request.service === "git-receive-pack" && this.bytesIn + this.bytesOut === 0;
    const band = this.#band ?? (isUnreadPush ? "side-band-64k" : undefined);
    const framed = band
      ? encodeSideBand({ channel: "error", payload: encodeText(`${message}\n`) }, band)
      : encodePacket({ type: "error", message: message.slice(0, 4000) });
    if (!this.#raw && !this.signal.aborted) await this.#write(framed).catch(() => {});
  }

  close(): void {
    clearInterval(this.#keepAlive);
    this.#band = undefined;
    this.#watchdog.close();
  }

  async *#counted(): ByteStream {
    for await (const chunk of this.#watchdog.incoming(this.#request.input)) {
      this.bytesIn += chunk.length;
      yield chunk;
    }
  }

  async #write(bytes: Uint8Array): Promise<void> {
    this.bytesOut += bytes.length;
    this.#pendingWrites++;
    try {
      await this.#watchdog.wait(this.#request.write(bytes));
    } catch (error) {
      // On some transports, a keep-alive that cannot be sent is the only sign that the client has left.
      this.#watchdog.close(error);
      throw error;
    } finally {
      this.#pendingWrites--;
    }
  }
}

export function sideBandOf(capabilities: CapabilityList): SideBandMode | undefined {
  return (["side-band-64k", "side-band"] as const).find((mode) => capabilities.supports(mode));
}
