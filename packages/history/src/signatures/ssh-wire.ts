// SSH's encoding of data, from RFC 4251.

import { ByteReader, concatBytes, decodeText, encodeText, viewOf } from "@packwire/bytes";

export class SshReader extends ByteReader {
  constructor(bytes: Uint8Array, what: string) {
    super(bytes, "corrupt-object", what);
  }

  string(): Uint8Array {
    return this.bytes(this.uint32());
  }

  text(): string {
    return decodeText(this.string());
  }

  /** Rounded, if it is past 2 ** 53. */
  uint64(): number {
    return this.uint32() * 2 ** 32 + this.uint32();
  }

  /** The digits of a positive number. Only its shortest form is taken, so that a key has no second spelling. */
  mpint(): Uint8Array {
    const bytes = this.string();
    const digits = bytes[0] === 0 ? bytes.subarray(1) : bytes;
    if (digits.length === 0 || digits[0]! >= 0x80 !== (bytes[0] === 0))
      throw this.error("has a malformed number");
    return digits;
  }

  end(): void {
    if (this.remaining > 0) throw this.error("goes on too long");
  }
}

export function encodeUint32(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value);
  return bytes;
}

export function encodeString(value: string | Uint8Array): Uint8Array {
  const bytes = typeof value === "string" ? encodeText(value) : value;
  return concatBytes([encodeUint32(bytes.length), bytes]);
}

/** Undefined if it is not base64. White space is passed over. */
export function fromBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return undefined;
  }
}

/** With no padding. */
export function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")).replaceAll("=", "");
}
