import { concatBytes, decodeText, encodeText } from "@packwire/bytes";

export const FLUSH: Uint8Array = encodeText("0000");
export const DELIMITER: Uint8Array = encodeText("0001");

/** A pkt-line. Unlike the real encoder, it frames an empty or overlong payload too. */
export function packet(payload: Uint8Array | string): Uint8Array {
  const bytes = (typeof payload === "string" ? encodeText(payload) : payload).subarray(0, 0xffff - 4);
  return concatBytes([encodeText((bytes.length + 4).toString(16).padStart(4, "0")), bytes]);
}

export const line = (text: string): Uint8Array => packet(`${text}\n`);

export const textOf = (framed: Uint8Array): string => decodeText(framed.subarray(4));

export const band = (number: number, data: Uint8Array | string = ""): Uint8Array =>
  packet(concatBytes([Uint8Array.of(number), typeof data === "string" ? encodeText(data) : data]));

export function slices(bytes: Uint8Array, size: number): Uint8Array[] {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

/** Band 1 packets of at most `size` bytes of data each. */
export const dataBands = (pack: Uint8Array, size: number): Uint8Array[] =>
  slices(pack, size).map((slice) => band(1, slice));

/** Changes the text of each packet that is neither a marker nor on a band. */
export function reword(packets: readonly Uint8Array[], change: (text: string) => string): Uint8Array[] {
  return packets.map((framed) =>
    (framed[4] ?? 0) > 3 && framed[0] !== 0x50 ? packet(change(textOf(framed))) : framed,
  );
}

const size = (value: number): number[] =>
  value < 128 ? [value] : [0x80 | (value % 128), ...size(Math.floor(value / 128))];

/** A delta, true or not. */
export const delta = (baseSize: number, resultSize: number, ...instructions: number[][]): Uint8Array =>
  Uint8Array.from([...size(baseSize), ...size(resultSize), ...instructions.flat()]);

export const insert = (text: string): number[] => [encodeText(text).length, ...encodeText(text)];

/** A copy instruction, which leaves out the bytes that are zero. A length of 0 stands for 65,536. */
export function copy(offset: number, length: number): number[] {
  const bytes = [offset, offset >>> 8, offset >>> 16, offset >>> 24, length, length >>> 8, length >>> 16].map(
    (value) => value & 0xff,
  );
  return [bytes.reduce((bits, byte, at) => (byte ? bits | (1 << at) : bits), 0x80), ...bytes.filter(Boolean)];
}
