import { encodeText } from "@packwire/bytes";
import { formatDate } from "@packwire/object";
import type { DisplayedCommit } from "@packwire/object/internal";
import { splitMessage, trimLineEnd } from "../text/message.ts";
import { wrap } from "../text/wrap.ts";

// A commit as a message in a mailbox: the `email` and `mboxrd` styles.

const LONGEST_LINE = 78;
const LONGEST_ENCODED_LINE = 76;

const isPlain = (text: string): boolean => !/[^\0-\x1a\x1c-\x7f]/.test(text);
const needsEncoding = (text: string): boolean => !isPlain(text) || text.includes("=?");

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

function formatSender({ name, email }: { name: string; email: string }, encoding: string): string {
  const isEncoded = needsEncoding(name);
  const quoted = /[()<>[\]:;@,."\\]/.test(name) ? `"${name.replace(/["\\]/g, "\\$&")}"` : name;
  const from = isEncoded
    ? encodeWords("From: ", name, /[a-zA-Z0-9!*+/-]/, encoding)
    : folded("From: ", quoted);
  const address = ` <${email}>`;
  const fits =
    from.length - from.lastIndexOf("\n") - 1 + address.length <=
    (isEncoded ? LONGEST_ENCODED_LINE : LONGEST_LINE);
  return `${from}${fits ? "" : "\n"}${address}\n`;
}

/** What follows the `From <id>` line. With `escapes`, a line of the body cannot be taken for the start of a message. */
export function formatEmail(
  { author, message }: DisplayedCommit,
  encoding: string,
  escapes: boolean,
): string {
  const { subject, body } = splitMessage(message);
  const start = "Subject: [PATCH] ";
  let text = author ? `${formatSender(author, encoding)}Date: ${formatDate(author, "rfc")}\n` : "";
  text += needsEncoding(subject)
    ? encodeWords(start, subject, /(?![=?_])[!-~]/, encoding)
    : folded(start, subject);
  if (!isPlain(message))
    text += `\nMIME-Version: 1.0\nContent-Type: text/plain; charset=${encoding}\nContent-Transfer-Encoding: 8bit`;
  const lines = trimLineEnd(body).split("\n").map(trimLineEnd);
  const shown = lines.map((line) => (escapes ? line.replace(/^>*From /, ">$&") : line)).join("\n");
  return shown ? `${text}\n\n${shown}\n` : `${trimLineEnd(text)}\n\n`;
}
