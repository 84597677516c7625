import { decodeText, encodeText } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { FileEncoding } from "./encoding.ts";
import { isCrlfText, toCrlf, toLf } from "./line-endings.ts";

export interface ConversionSettings {
  /** Whether line endings are normalised: always, never, or if the content looks like text. */
  readonly text: boolean | "auto";
  /** Whether the work tree's lines end in CRLF. */
  readonly crlf: boolean;
  readonly ident: boolean;
  readonly encoding: FileEncoding | undefined;
  readonly filter: string | undefined;
}

/** How the content at one path differs between its blob and its file. */
export interface Conversion {
  /** The value of the path's `filter` attribute. `toFile` and `toBlob` leave that to their caller. */
  readonly filter: string | undefined;
  readonly encoding?: FileEncoding | undefined;
  /** If false, `toFile` gives back what it is given, so a blob can be streamed as it is. */
  readonly altersCheckout: boolean;
  /** The same for `toBlob`. */
  readonly altersCheckin: boolean;
  toFile(blob: Uint8Array, id: ObjectId): Uint8Array;
  /** Where text is only guessed at, a file whose `stored` blob has CRLF keeps it, so that it does not show as changed. */
  toBlob(file: Uint8Array, stored?: Uint8Array): Uint8Array;
}

export function createConversion({ text, crlf, ident, encoding, filter }: ConversionSettings): Conversion {
  return {
    filter,
    encoding,
    altersCheckout: Boolean((text && crlf) || ident || encoding),
    altersCheckin: Boolean(text || ident || encoding),

    toFile(blob, id) {
      // An id with a space inside it is some other system's, and stays.
      let content = ident ? replace(blob, /\$Id(?::[^$\n]?[^$\n ]*? ?)?\$/g, `$Id: ${id} $`) : blob;
      if (text && crlf) content = toCrlf(content, text === "auto");
      return encoding && content.length > 0 ? encoding.encode(content) : content;
    },

    toBlob(file, stored) {
      let content = encoding && file.length > 0 ? encoding.decode(file) : file;
      if (text && !(text === "auto" && stored && isCrlfText(stored)))
        content = toLf(content, text === "auto");
      return ident ? replace(content, /\$Id:[^$\n]*\$/g, "$Id$") : content;
    },
  };
}

function replace(content: Uint8Array, pattern: RegExp, replacement: string): Uint8Array {
  return encodeText(decodeText(content).replace(pattern, () => replacement));
}
