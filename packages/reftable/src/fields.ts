import { type ByteReader, concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { type HashAlgorithm, idLength, type ObjectId, parseId, writeId } from "@packwire/oid";

/** As an ofs-delta's distance: each continuation adds one, so no number has two encodings. */
export function readVarint(reader: ByteReader): number {
  let value = -1;
  for (let byte = 0x80; byte & 0x80; ) {
    byte = reader.uint8();
    value = (value + 1) * 128 + (byte & 0x7f);
    if (value > Number.MAX_SAFE_INTEGER) throw reader.error("has a number that overflows");
  }
  return value;
}

export const readUint24 = (reader: ByteReader): number => (reader.uint8() << 16) | reader.uint16();
export const readUint64 = (reader: ByteReader): number => reader.uint32() * 2 ** 32 + reader.uint32();
export const readString = (reader: ByteReader): string => decodeText(reader.bytes(readVarint(reader)));

/** A growing buffer of big-endian fields. Lowering `length` takes back what was written. */
export class FieldWriter {
  length = 0;
  #buffer = new Uint8Array(1024);

  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.length);
  }

  raw(bytes: Uint8Array): this {
    const start = this.#grow(bytes.length);
    this.#buffer.set(bytes, start);
    return this;
  }

  uint(value: number, width: number): this {
    const start = this.#grow(width);
    for (let i = width - 1, rest = value; i >= 0; i--, rest = Math.floor(rest / 256))
      this.#buffer[start + i] = rest % 256;
    return this;
  }

  varint(value: number, continued = 0): this {
    if (value >= 128) this.varint(Math.floor(value / 128) - 1, 0x80);
    return this.uint(continued | (value % 128), 1);
  }

  string(text: string): this {
    const bytes = encodeText(text);
    return this.varint(bytes.length).raw(bytes);
  }

  id(id: ObjectId, hash: HashAlgorithm): this {
    const start = this.#grow(idLength(hash));
    writeId(parseId(id, hash), this.#buffer, start);
    return this;
  }

  #grow(length: number): number {
    if (this.length + length > this.#buffer.length)
      this.#buffer = concatBytes([
        this.#buffer,
        new Uint8Array(this.#buffer.length + length),
      ]) as Uint8Array<ArrayBuffer>;
    this.length += length;
    return this.length - length;
  }
}
