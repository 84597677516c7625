import { decodeText } from "@packwire/bytes";

/** A file that a person may have saved, in UTF-8 or UTF-16, as text with no byte order mark and LF line ends. */
export function decodeTypedText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== undefined);
  const text =
    little || big ? new TextDecoder(little ? "utf-16le" : "utf-16be").decode(bytes) : decodeText(bytes);
  return text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
}

/** The lines of such a file that are neither blank nor comments, trimmed, each with its number. */
export function typedLines(bytes: Uint8Array): [number: number, line: string][] {
  return decodeTypedText(bytes)
    .split("\n")
    .flatMap((line, index) => (/^\s*(?:#|$)/.test(line) ? [] : [[index + 1, line.trim()]]));
}
