import { decodeText, encodeText } from "@packwire/bytes";
import { type Commit, decodeCommit, encodeCommit, formatDate, type Identity } from "@packwire/object";
import type { HashAlgorithm } from "@packwire/oid";
import { trimLineEnd } from "../working.ts";
import type { LogSettings } from "./placeholders.ts";

export const STYLES = ["oneline", "short", "medium", "full", "fuller", "raw"] as const;
export type Style = (typeof STYLES)[number];

/** A commit in another encoding is shown as UTF-8, if the platform knows that one. */
export function decodeForDisplay(content: Uint8Array, hash: HashAlgorithm): Commit {
  const commit = decodeCommit(content, hash);
  const encoding = commit.headers?.find(({ name }) => name === "encoding")?.value;
  if (!encoding || /^utf-?8$/i.test(encoding)) return commit;
  try {
    const text = /^(?:latin-?1|iso-?8859-1)$/i.test(encoding)
      ? Buffer.from(content).toString("latin1")
      : new TextDecoder(encoding, { fatal: true }).decode(content);
    return decodeCommit(encodeText(text), hash);
  } catch {
    return commit;
  }
}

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

function displayWidth(text: string): number {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return (
    count(/[^\p{Mn}\p{Me}\p{Cf}]/gu) +
    count(/[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]/gu)
  );
}

/** The lines that name a commit's or a tag's maker in one of git's styles. */
export function formatPerson(role: string, person: Identity, style: Style, date: string | undefined): string {
  const who = `${person.name} <${person.email}>\n`;
  if (style === "fuller") return `${role}:     ${who}${role}Date: ${formatDate(person, date)}\n`;
  return `${role}: ${who}${style === "medium" ? `Date:   ${formatDate(person, date)}\n` : ""}`;
}

/** What follows the line with the commit's id, in any style but `oneline`. `merge` is the parents as they are to be shown. */
export function formatBody(
  commit: Commit,
  merge: string | undefined,
  style: Style,
  { mailmap, date }: LogSettings,
): string {
  let text = merge && style !== "raw" ? `Merge: ${merge}\n` : "";
  if (style === "raw")
    text += `${decodeText(encodeCommit({ ...commit, headers: commit.headers?.filter(({ name }) => name !== "encoding") })).split("\n\n", 1)[0]}\n`;
  else text += formatPerson("Author", mailmap(commit.author), style, date);
  if (style === "full" || style === "fuller")
    text += formatPerson("Commit", mailmap(commit.committer), style, date);
  text += "\n";
  let started = false;
  for (const whole of commit.message.split("\0", 1)[0]!.split("\n")) {
    const line = trimLineEnd(whole);
    if (line === "" && started && style === "short") break;
    started ||= line !== "";
    if (started)
      text += `    ${style !== "short" && style !== "raw" && line.includes("\t") ? expandTabs(line) : line}\n`;
  }
  return `${trimLineEnd(text)}\n`;
}
