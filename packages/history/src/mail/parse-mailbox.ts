import { type ByteInput, encodeText, GitError } from "@packwire/bytes";
import type { Identity, Moment } from "@packwire/identity";
import { cleanMessage } from "../text/commit-message.ts";
import { trimLineEnd } from "../text/message.ts";
import { decodeCharset, decodeWords } from "./encodings.ts";
import { cleanSubject, parseMailDate, parseSender } from "./fields.ts";
import { type BodyLine, readBody, readHeaders } from "./mime.ts";
import { type SplitOptions, splitMailbox } from "./split.ts";

export interface ParseMailboxOptions extends SplitOptions {
  /** Leaves the subject as it is, as `git am -k`, or with `non-patch` keeps the brackets that do not hold `PATCH`. */
  keepSubject?: boolean | "non-patch";
  /** Drops what comes before a line such as `-- >8 --`. */
  scissors?: boolean;
}

/** One message, as `git am` would commit it. */
export interface MailedPatch {
  /** `time` and `zone` are there if the message has a date. The name and email are empty if it has no sender. */
  readonly author: Pick<Identity, "name" | "email"> & Partial<Moment>;
  /** The subject and the body, in UTF-8 and tidied as a commit's are, with a final line feed. */
  readonly message: string;
  /** Lossless text for `applyPatch`, from the `---` line on. It holds no file in a cover letter, and may be empty. */
  readonly patch: string;
}

const PATCH_START = /^(?:diff -|Index: |--- [^ \t\r\n]|---[ \t\r]*\n)/;

/** A line that is mostly dashes, with `>8` or `8<` among them. */
function isScissors(line: string): boolean {
  const text = line.trim();
  if (text.length < 8 || !/>8|8<|>%|%</.test(text)) return false;
  const perforation = (text.match(/(?:-|>8|8<|>%|%<)\s*/g) ?? []).join("");
  const gaps = perforation.replace(/\S/g, "").length;
  return text.length < perforation.length * 3 && gaps * 2 < perforation.length;
}

/** Takes the From, Subject and Date that a body may start with, for a patch that someone else than its author sent. */
function readInBodyHeaders(lines: readonly string[]): [Map<string, string>, rest: string[]] {
  const headers = new Map<string, string>();
  let open: string | undefined;
  let at = 0;
  for (; at < lines.length; at++) {
    const line = lines[at]!.replace(/\n$/, "");
    const name = /^(from|subject|date):/i.exec(line)?.[1]?.toLowerCase();
    if (line === "" && open) return [headers, lines.slice(at + 1)];
    if (open && /^[ \t]/.test(line)) headers.set(open, headers.get(open) + line);
    else if (name && !headers.has(name)) {
      headers.set(name, line.slice(name.length + 1).trimStart());
      open = name;
    } else {
      open = undefined;
      if (/^\[PATCH\]\s/.test(line)) headers.set("subject", line);
      else if (line !== "" && !/^>From [0-9a-f]{40,64} Mon Sep 17 00:00:00 2001$/.test(line)) break;
    }
  }
  return [headers, lines.slice(at)];
}

/** A patch is in the encodings of its files, whatever the message says. */
function splitBody(body: Iterable<BodyLine>, scissors: boolean | undefined): [text: string[], patch: string] {
  let text: string[] = [];
  let patch = "";
  for (const { text: line, charset } of body) {
    if (patch === "" && scissors && isScissors(line)) text = [];
    else if (patch !== "" || PATCH_START.test(line)) patch += line;
    else text.push(decodeCharset(encodeText(line), charset));
  }
  return [text, patch];
}

function parseMail(lines: readonly string[], { keepSubject, scissors }: ParseMailboxOptions): MailedPatch {
  const [outer, body] = readHeaders(lines);
  const [text, patch] = splitBody(readBody(outer, body), scissors);
  const [inner, rest] = readInBodyHeaders(text);
  const field = (name: string): string =>
    decodeWords((patch ? inner.get(name) : undefined) ?? outer.get(name) ?? "");
  const subject =
    keepSubject === true ? field("subject") : cleanSubject(field("subject"), keepSubject === "non-patch");
  const message = cleanMessage(`${subject}\n\n${rest.join("")}`);
  if (message.includes("\0")) throw new GitError("invalid-argument", "a commit's message cannot hold a NUL");
  const date = trimLineEnd(field("date"));
  return { author: { ...parseSender(field("from")), ...(date && parseMailDate(date)) }, message, patch };
}

/**
 * Reads a mailbox, or one email, into `{ author, message, patch }` for each message, as `git am` does. It holds one
 * message at a time, and reads no settings. It fails with `invalid-argument` for a date or a charset that it cannot read.
 */
export async function* parseMailbox(
  input: string | ByteInput,
  options: ParseMailboxOptions = {},
): AsyncIterable<MailedPatch> {
  for await (const lines of splitMailbox(typeof input === "string" ? encodeText(input) : input, options)) {
    const mail = parseMail(lines, options);
    // Some mail programs keep their own state in a first message.
    if (mail.author.name !== "Mail System Internal Data") yield mail;
  }
}
