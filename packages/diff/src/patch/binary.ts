import { deflate } from "@packwire/zlib";

const DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";
const BYTES_PER_LINE = 52;

/** One direction of a `GIT binary patch`: the deflated content in base 85, each line led by a letter for its length. */
export function formatLiteral(content: Uint8Array): string {
  const packed = deflate(content, 1);
  let text = `literal ${content.length}\n`;
  for (let start = 0; start < packed.length; start += BYTES_PER_LINE) {
    const bytes = packed.subarray(start, start + BYTES_PER_LINE);
    text += DIGITS[9 + bytes.length];
    for (let offset = 0; offset < bytes.length; offset += 4) {
      const word = [0, 1, 2, 3].reduce((sum, index) => sum * 256 + (bytes[offset + index] ?? 0), 0);
      for (let place = 4; place >= 0; place--) text += DIGITS[Math.floor(word / 85 ** place) % 85];
    }
    text += "\n";
  }
  return `${text}\n`;
}
