import { compareText, concatBytes, decodeText, encodeText } from "@packwire/bytes";

/** Two notes as one, with an empty line between them. */
export function joinNotes(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0 || second.length === 0) return concatBytes([first, second]);
  return concatBytes([first, encodeText(first.at(-1) === 0x0a ? "\n" : "\n\n"), second]);
}

/** The lines of two notes, sorted, with no repeats and no empty ones. */
export function mingleNotes(first: Uint8Array, second: Uint8Array): Uint8Array {
  const lines = new Set([first, second].flatMap((note) => decodeText(note).split("\n").filter(Boolean)));
  return encodeText(
    [...lines]
      .sort(compareText)
      .map((line) => `${line}\n`)
      .join(""),
  );
}
