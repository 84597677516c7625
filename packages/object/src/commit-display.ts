import { decodeText, encodeText } from "@packwire/bytes";
import { type Identity, parseIdentity } from "@packwire/identity";
import { recode, sameEncoding } from "./encodings.ts";

export interface DisplayedPerson extends Identity {
  /** The time as it was written. Undefined if it or the zone is missing. */
  readonly stamp: string | undefined;
}

/** A commit as `git log` reads it, which for a malformed one is not as `decodeCommit` does. */
export class DisplayedCommit {
  /** The lines before the message, without their line feeds. */
  readonly headers: readonly string[];
  /** What the stored commit's header names. */
  readonly encoding: string | undefined;
  readonly message: string;
  #author: DisplayedPerson | undefined;
  #committer: DisplayedPerson | undefined;

  constructor(headers: readonly string[], encoding: string | undefined, message: string) {
    this.headers = headers;
    this.encoding = encoding;
    this.message = message;
  }

  /** The last of several, and undefined if that has no email. */
  get author(): DisplayedPerson | undefined {
    this.#author ??= this.#last("author ");
    return this.#author;
  }

  get committer(): DisplayedPerson | undefined {
    this.#committer ??= this.#last("committer ");
    return this.#committer;
  }

  #last(role: string): DisplayedPerson | undefined {
    const line = this.headers.findLast((header) => header.startsWith(role));
    return line === undefined ? undefined : displayPerson(line.slice(role.length));
  }
}

/** The largest time that git does not take for an overflow. */
const LATEST = 2 ** 63;

export function displayPerson(line: string): DisplayedPerson | undefined {
  const identity = parseIdentity(line);
  const { name, email, time, zone, raw } = identity;
  // A spread that adds a field is several times slower.
  if (raw === undefined) return { name, email, time, zone, stamp: String(time) };
  if (!/<.*>/s.test(line)) return undefined;
  const stamp = /^\s*(\d+)\s*[+-]\d/.exec(line.slice(line.lastIndexOf(">") + 1))?.[1];
  return stamp !== undefined && identity.time < LATEST
    ? { ...identity, stamp }
    : { ...identity, stamp, time: 0, zone: "+0000" };
}

function split(text: string): [headers: string[], message: string] {
  const gap = text.indexOf("\n\n");
  return gap < 0
    ? [text.replace(/\n$/, "").split("\n"), ""]
    : [text.slice(0, gap).split("\n"), text.slice(gap + 2)];
}

const isEncoding = (line: string): boolean => line.startsWith("encoding ");

/** Reads a commit up to its first NUL, as text in `encoding`. With the empty one, or if that fails, it stays in its own. */
export function displayCommit(content: Uint8Array, encoding = "UTF-8"): DisplayedCommit {
  const bytes = content.includes(0) ? content.subarray(0, content.indexOf(0)) : content;
  let [headers, message] = split(decodeText(bytes));
  const own = headers.find(isEncoding)?.slice("encoding ".length);
  const recoded = encoding && (own ?? "UTF-8") !== encoding && recode(bytes, own ?? "UTF-8", encoding);
  if (recoded) [headers, message] = split(decodeText(recoded));
  if (own !== undefined && (recoded || own === encoding)) {
    const label = sameEncoding(encoding, "UTF-8") ? [] : [`encoding ${encoding}`];
    headers.splice(headers.findIndex(isEncoding), 1, ...label);
  }
  return new DisplayedCommit(headers, own, message);
}

/** A commit as placeholders read it: in UTF-8, and with a NUL among the headers taken for the end of a line. */
export function displayFields(content: Uint8Array): DisplayedCommit {
  if (!content.includes(0)) return displayCommit(content);
  const mended = decodeText(content).replace(/^.*?(?:[\n\0]{2}|$)/s, (headers) =>
    headers.replaceAll("\0", "\n"),
  );
  return displayCommit(encodeText(mended));
}

/** Text as its bytes in another encoding would be read, losslessly. If it cannot be converted, it stays as it is. */
export function displayText(text: string, encoding: string): string {
  const recoded = encoding && !sameEncoding(encoding, "UTF-8") && recode(encodeText(text), "UTF-8", encoding);
  return recoded ? decodeText(recoded) : text;
}
