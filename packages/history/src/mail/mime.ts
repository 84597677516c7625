import { decodeText, limitExceeded } from "@packwire/bytes";
import { trimLineEnd } from "../text/message.ts";
import { decodeBase64, decodeQuotedPrintable } from "./encodings.ts";

/** By name in lower case, and unfolded. Of two with one name, the later counts. */
export type Headers = ReadonlyMap<string, string>;

/** A line of a body, with its line feed, out of its transfer encoding but still in its charset. */
export interface BodyLine {
  readonly text: string;
  readonly charset?: string;
}

const DEEPEST_NESTING = 5;
const HEADER = /^(?:>?From |[!-9;-~]*:)/;

/** The headers of a message or a part, and the lines after them. */
export function readHeaders(lines: readonly string[]): [Headers, body: string[]] {
  const headers = new Map<string, string>();
  let at = 0;
  while (HEADER.test(lines[at] ?? "")) {
    let field = trimLineEnd(lines[at++]!);
    while (/^[ \t]/.test(lines[at] ?? "")) field += trimLineEnd(` ${lines[at++]!.slice(1)}`);
    const colon = field.indexOf(":");
    headers.set(field.slice(0, colon).toLowerCase(), field.slice(colon + 1).trimStart());
  }
  return [headers, lines.slice(trimLineEnd(lines[at] ?? "") === "" ? at + 1 : at)];
}

function parameterOf(headers: Headers, name: string): string | undefined {
  const found = new RegExp(`${name}=(?:"([^"]*)|([^; \\t]*))`, "i").exec(headers.get("content-type") ?? "");
  return found?.[1] ?? found?.[2];
}

function decodeTransfer(headers: Headers, lines: readonly string[]): readonly string[] {
  const encoding = headers.get("content-transfer-encoding") ?? "";
  const decode = /base64/i.test(encoding)
    ? decodeBase64
    : /quoted-printable/i.test(encoding) && decodeQuotedPrintable;
  return decode ? (decodeText(decode(lines.join(""))).match(/[^\n]*\n|[^\n]+/g) ?? []) : lines;
}

/** Joins the lines that `format=flowed` (RFC 3676) broke after a space. */
function* unflow(lines: readonly string[], deletesSpace: boolean): Iterable<string> {
  let start = "";
  for (const given of lines) {
    const line = given.replace(/^ /, "");
    const broken = /^-- \r?\n/.test(given) ? undefined : / \r?\n$/.exec(line);
    if (broken) start += line.slice(0, broken.index + (deletesSpace ? 0 : 1));
    else {
      yield start + line;
      start = "";
    }
  }
  if (start) yield start;
}

/** The lines of a body, and of a multipart one those of all its parts in turn. */
export function* readBody(headers: Headers, lines: readonly string[], depth = 0): Iterable<BodyLine> {
  const boundary = parameterOf(headers, "boundary");
  if (boundary === undefined) {
    const charset = parameterOf(headers, "charset");
    const decoded = decodeTransfer(headers, lines);
    const isFlowed = parameterOf(headers, "format")?.toLowerCase() === "flowed";
    for (const text of isFlowed
      ? unflow(decoded, parameterOf(headers, "delsp")?.toLowerCase() === "yes")
      : decoded)
      yield { text, charset };
    return;
  }
  if (depth >= DEEPEST_NESTING) throw limitExceeded("a message", "on nested parts", DEEPEST_NESTING);
  let part: string[] | undefined;
  for (const line of lines) {
    if (!line.startsWith(`--${boundary}`)) {
      part?.push(line);
      continue;
    }
    if (part) yield* readBody(...readHeaders(part), depth + 1);
    if (line.startsWith(`--${boundary}--`)) return yield { text: "\n" };
    part = [];
  }
  if (part) yield* readBody(...readHeaders(part), depth + 1);
}
