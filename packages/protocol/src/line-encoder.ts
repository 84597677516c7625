import { concatBytes, encodeText } from "@packwire/bytes";
import { encodePackets, MAX_PACKET_LENGTH, textPacket } from "@packwire/pktline";

/** Large enough that a short answer is one write, and that a long one has few. */
const CHUNK_SIZE = 48 * 1024;

const SHORT_LENGTHS = 256;
const lengths: string[] = [];

function lengthOf(line: string): string {
  const size = line.length + 5;
  const digits = lengths[size] ?? size.toString(16).padStart(4, "0");
  if (size < SHORT_LENGTHS) lengths[size] = digits;
  return digits;
}

/** Encodes very many lines as packets, with no object or buffer for each. The caller has checked what is in them. */
export class LineEncoder {
  #parts: Uint8Array[] = [];
  #size = 0;

  /** Whether there is enough to send. */
  get isFull(): boolean {
    return this.#size >= CHUNK_SIZE;
  }

  add(lines: readonly string[]): void {
    let text = "";
    let fits = true;
    for (const line of lines) {
      text += `${lengthOf(line)}${line}\n`;
      if (line.length + 5 > MAX_PACKET_LENGTH) fits = false;
    }
    const bytes = encodeText(text);
    // The lengths hold only if every character is one byte.
    this.#push(fits && bytes.length === text.length ? bytes : encodePackets(lines.map(textPacket)));
  }

  take(): Uint8Array {
    this.#size = 0;
    const parts = this.#parts.splice(0);
    return parts.length === 1 ? parts[0]! : concatBytes(parts);
  }

  /** What is left, and a flush. */
  finish(): Uint8Array {
    this.#push(encodePackets([{ type: "flush" }]));
    return this.take();
  }

  #push(bytes: Uint8Array): void {
    this.#parts.push(bytes);
    this.#size += bytes.length;
  }
}
