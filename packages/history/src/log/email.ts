import { encodeText } from "@packwire/bytes";
import { formatDate, type Identity } from "@packwire/object";
import type { DisplayedCommit } from "@packwire/object/internal";
import { splitMessage, trimLineEnd } from "../text/message.ts";
import { wrap } from "../text/wrap.ts";

// A commit as a message in a mailbox: the `email` and `mboxrd` styles.

type Sender = Pick<Identity, "name" | "email">;

/** What `format-patch` adds to a commit's own text. */
export interface Envelope {
  /** What comes before the subject. Default: `[PATCH] `. */
  readonly tag?: string;
  /** Whole lines, to follow the usual ones. */
  readonly headers?: string;
  /** Default: the author. */
  readonly sender?: Sender;
  /** Whether the body starts by naming the author. */
  readonly creditsAuthor?: boolean;
  /** Whether a subject of several lines stays so. */
  readonly keepsLines?: boolean;
  readonly encodesHeaders?: boolean;
}

const LONGEST_LINE = 78;
const LONGEST_ENCODED_LINE = 76;

const isPlain = (text: string): boolean => !/[^\0-\x1a\x1c-\x7f]/.test(text);
const needsEncoding = (text: string): boolean => !isPlain(text) || /=\?|\n/.test(text);

/** The first paragraph, with its lines apart. */
const titleLines = (message: string): string =>
  message
    .split("\n")
    .map(trimLineEnd)
    .join("\n")
    .replace(/^\n+/, "")
    .split(/\n(?:\n|$)/, 1)[0]!;

/** RFC 2047's encoded words, after `start`. Characters that are not `safe` are spelled in hex, and never split over lines. */
function encodeWords(start: string, text: string, safe: RegExp, encoding: string): string {
  const opening = `=?${encoding}?q?`;
  const lines = [start + opening];
  for (const character of text) {
    const word = safe.test(character)
      ? character
      : Array.from(
          encodeText(character),
          (byte) => `=${byte.toString(16).toUpperCase().padStart(2, "0")}`,
        ).join("");
    if (lines.at(-1)!.length + word.length + "?=".length > LONGEST_ENCODED_LINE) lines.push(` ${opening}`);
    lines[lines.length - 1] += word;
  }
  return `${lines.join("?=\n")}?=`;
}

const folded = (start: string, text: string): string =>
  start + wrap(text, LONGEST_LINE, start.length, 1).slice(start.length);

function formatSender({ name, email }: Sender, encoding: string, encodes: boolean): string {
  const isEncoded = encodes && needsEncoding(name);
  const quoted = /[()<>[\]:;@,."\\]/.test(name) ? `"${name.replace(/["\\]/g, "\\$&")}"` : name;
  const from = isEncoded
    ? encodeWords("From: ", name, /[a-zA-Z0-9!*+/-]/, encoding)
    : folded("From: ", quoted);
  const address = ` <${email}>`;
  const fits =
    encodeText(from.slice(from.lastIndexOf("\n") + 1) + address).length <=
    (isEncoded ? LONGEST_ENCODED_LINE : LONGEST_LINE);
  return `${from}${fits ? "" : "\n"}${address}\n`;
}

/** What follows the `From <id>` line. With `escapes`, a line of the body cannot be taken for the start of a message. */
export function formatEmail(
  { author, message }: Pick<DisplayedCommit, "author" | "message">,
  encoding: string,
  escapes: boolean,
  { tag = "[PATCH] ", headers = "", sender, creditsAuthor, keepsLines, encodesHeaders = true }: Envelope = {},
): string {
  const { subject: joined, body } = splitMessage(message);
  const subject = keepsLines ? titleLines(message) : joined;
  const start = `Subject: ${tag}`;
  const credit = author && creditsAuthor ? `From: ${author.name} <${author.email}>\n\n` : "";
  let text = author
    ? `${formatSender(sender ?? author, encoding, encodesHeaders)}Date: ${formatDate(author, "rfc")}\n`
    : "";
  text +=
    encodesHeaders && needsEncoding(subject)
      ? encodeWords(start, subject, /(?![=?_])[!-~]/, encoding)
      : folded(start, subject);
  if (!isPlain(credit + message))
    text += `\nMIME-Version: 1.0\nContent-Type: text/plain; charset=${encoding}\nContent-Transfer-Encoding: 8bit`;
  if (headers) text += `\n${trimLineEnd(headers)}`;
  const lines = trimLineEnd(body).split("\n").map(trimLineEnd);
  const shown = lines.map((line) => (escapes ? line.replace(/^>*From /, ">$&") : line)).join("\n");
  return shown ? `${text}\n\n${credit}${shown}\n` : `${trimLineEnd(text)}\n\n${credit}`;
}
