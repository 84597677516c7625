import { type ByteInput, type ByteStream, decodeText, GitError, toByteStream } from "@packwire/bytes";
import { PacketDecoder } from "./decoder.ts";
import { type Packet, remoteError } from "./packet.ts";

export interface PacketReaderOptions {
  /** Sees each packet once, as it is decoded. For tracing. */
  onPacket?: (packet: Packet) => void;
}

/** Reads packets from a stream, pulling no more of it than it needs. An `ERR` packet is thrown as `remote`. */
export class PacketReader implements AsyncIterable<Packet> {
  readonly #chunks: AsyncGenerator<Uint8Array, void, undefined>;
  readonly #decoder = new PacketDecoder();
  readonly #options: PacketReaderOptions;
  #peeked: Packet | undefined;

  constructor(input: ByteInput, options: PacketReaderOptions = {}) {
    this.#chunks = toByteStream(input);
    this.#options = options;
  }

  /** The next packet without consuming it, or undefined if the stream has ended cleanly. */
  async peek(): Promise<Packet | undefined> {
    while (!this.#peeked) {
      this.#peeked = this.#decoder.next();
      if (this.#peeked) {
        this.#options.onPacket?.(this.#peeked);
        break;
      }
      const next = await this.#chunks.next();
      if (next.done) {
        this.#decoder.finish();
        return undefined;
      }
      this.#decoder.write(next.value);
    }
    if (this.#peeked.type === "error") throw remoteError(this.#peeked.message);
    return this.#peeked;
  }

  /** The next packet. The stream must not end first. */
  async read(): Promise<Packet> {
    const packet = await this.peek();
    if (!packet) throw new GitError("protocol", "the other side hung up unexpectedly");
    this.#peeked = undefined;
    return packet;
  }

  /** The packets up to and including the next marker: a flush, a delim or a response end. */
  async readSection(): Promise<Packet[]> {
    const packets = [await this.read()];
    while (packets.at(-1)!.type === "data") packets.push(await this.read());
    return packets;
  }

  /** Whether an unframed pack comes next, and not a packet. */
  async atPack(): Promise<boolean> {
    while (!this.#peeked) {
      const start = this.#decoder.peek(4);
      if (start) return decodeText(start) === "PACK";
      const next = await this.#chunks.next();
      if (next.done) break;
      this.#decoder.write(next.value);
    }
    return false;
  }

  /** The rest of the stream, unframed, as when a pack follows without side-band. Do not `peek` first. */
  async *rest(): ByteStream {
    const buffered = this.#decoder.drain();
    if (buffered.length > 0) yield buffered;
    yield* this.#chunks;
  }

  /** Yields packets until the stream ends. Leaving the loop leaves the reader open. */
  async *[Symbol.asyncIterator](): AsyncIterator<Packet> {
    while (await this.peek()) yield await this.read();
  }

  /** Cancels the stream. */
  async close(): Promise<void> {
    await this.#chunks.return();
  }
}
