import { formatDate, type Identity } from "@packwire/object";
import { type DisplayedCommit, displayPerson } from "@packwire/object/internal";
import { trimLineEnd } from "../text/message.ts";
import { displayWidth } from "../text/width.ts";
import type { Style } from "./layout.ts";
import type { LogSettings } from "./placeholders.ts";

function expandTabs(line: string): string {
  const [first = "", ...rest] = line.split("\t");
  let [text, last] = [first, first];
  for (const [index, part] of rest.entries()) {
    // Where the width so far cannot be known, the tabs stay.
    if (/[\0-\x1f\x7f\udc80-\udcff]/u.test(last)) return [text, ...rest.slice(index)].join("\t");
    text += " ".repeat(8 - (displayWidth(last) % 8)) + part;
    last = part;
  }
  return text;
}

/** The lines that name a commit's or a tag's maker in one of git's styles. */
export function formatPerson(role: string, person: Identity, style: Style, date: string | undefined): string {
  const who = `${person.name} <${person.email}>\n`;
  if (style === "fuller") return `${role}:     ${who}${role}Date: ${formatDate(person, date)}\n`;
  return `${role}: ${who}${style === "medium" ? `Date:   ${formatDate(person, date)}\n` : ""}`;
}

/** What follows the line with the commit's id, in any style but `oneline` and those for mail. `merge` is the parents as they are to be shown. */
export function formatBody(
  commit: DisplayedCommit,
  merge: string | undefined,
  style: Style,
  { mailmap, date }: Pick<LogSettings, "mailmap" | "date">,
): string {
  function formatHeader(line: string): string {
    if (style === "raw") return `${line}\n`;
    const role = line.startsWith("author ")
      ? "Author"
      : line.startsWith("committer ") && style.startsWith("full") && "Commit";
    const person = role && displayPerson(line.slice(line.indexOf(" ") + 1));
    return person ? formatPerson(role, mailmap(person), style, date) : "";
  }
  const head = `${merge && style !== "raw" ? `Merge: ${merge}\n` : ""}${commit.headers.map(formatHeader).join("")}`;
  const message = indentMessage(commit.message, style);
  return message ? `${head}\n${message}\n` : `${trimLineEnd(head)}\n`;
}

/** What makes a message need more than indenting: a blank first line, a tab, or space at the end of a line. */
const UNTIDY = /^\n|[\t\r]| \n/;

/** Without the blank lines at either end, or the last line feed. */
function indentMessage(message: string, style: Style): string {
  if (style !== "short" && !UNTIDY.test(message)) {
    const lines = trimLineEnd(message);
    return lines && `    ${lines.replaceAll("\n", "\n    ")}`;
  }
  let text = "";
  for (const whole of message.split("\n")) {
    const line = trimLineEnd(whole);
    if (line === "" && text !== "" && style === "short") break;
    if (line !== "" || text !== "")
      text += `    ${style !== "short" && style !== "raw" && line.includes("\t") ? expandTabs(line) : line}\n`;
  }
  return trimLineEnd(text);
}
