import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { mapCommitText } from "@packwire/graph/internal";
import type { Commit, Identity } from "@packwire/object";
import { recode } from "@packwire/object/internal";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { readCommit } from "@packwire/walk";

/** A message as git stores it: no space at the ends of lines, no blank line at either end or twice over, and a final line feed. */
export function cleanMessage(text: string, options: { commentPrefix?: string } = {}): string {
  const { commentPrefix } = options;
  const lines = text.split("\n").filter((line) => !commentPrefix || !line.startsWith(commentPrefix));
  const joined = lines
    .map((line) => line.replace(/(?<![ \t\r])[ \t\r]+$/, ""))
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .replace(/^\n+|\n+$/g, "");
  return joined && `${joined}\n`;
}

/** What is taken out of a message: spare white space; comments too; all from a line of scissors on; or nothing. */
export type Cleanup = "whitespace" | "strip" | "scissors" | "verbatim";

/** What `--cleanup` or else `commit.cleanup` comes to, which depends on whether the message goes through an editor. */
export function cleanupMode(config: Config, given: string | undefined, isEdited: boolean): Cleanup {
  const mode = given ?? config.get("commit.cleanup") ?? "default";
  if (mode === "default") return isEdited ? "strip" : "whitespace";
  if (mode === "scissors") return isEdited ? mode : "whitespace";
  if (mode === "whitespace" || mode === "strip" || mode === "verbatim") return mode;
  throw new GitError(
    given === undefined ? "invalid-config" : "invalid-argument",
    `invalid cleanup mode ${quote(mode)}`,
  );
}

/** With the setting `auto`, it is a character that starts no line of `draft`. */
export function commentPrefixOf(config: Config, draft = ""): string {
  const { value } = config.entries.findLast(({ key }) => /^core\.comment(?:char|string)$/.test(key)) ?? {
    value: "#",
  };
  if (!value || value.includes("\n"))
    throw new GitError("invalid-config", "core.commentChar has to be at least one character, on one line");
  if (value.toLowerCase() !== "auto") return value;
  return [..."#;@!$%^&|:"].find((sign) => !`\n${draft}`.includes(`\n${sign}`)) ?? "#";
}

const SCISSORS = "------------------------ >8 ------------------------";

export function cutLines(prefix: string): string {
  return `${prefix} ${SCISSORS}\n${prefix} Do not modify or remove the line above.\n${prefix} Everything below it will be ignored.\n`;
}

function aboveScissors(text: string, prefix: string): string {
  const cut = `\n${text}`.indexOf(`\n${prefix} ${SCISSORS}\n`);
  return cut < 0 ? text : text.slice(0, cut);
}

export function applyCleanup(text: string, mode: Cleanup, prefix: string): string {
  if (mode === "verbatim") return text;
  return cleanMessage(mode === "scissors" ? aboveScissors(text, prefix) : text, {
    commentPrefix: mode === "strip" ? prefix : undefined,
  });
}

const TRAILER = /^[A-Za-z0-9-]+[ \t]*:/;
const GITS_TRAILER = /^(?:Signed-off-by: |\(cherry picked from commit )/;

/** Whether the last paragraph, which is not the first, is all trailers, or a quarter of them with one of git's own. */
export function endsInTrailers(message: string): boolean {
  const paragraphs = message.replace(/\n+$/, "").split(/\n(?:[ \t\r]*\n)+/);
  const lines =
    paragraphs.length > 1
      ? paragraphs
          .at(-1)!
          .split("\n")
          .filter((line) => line[0] !== "#")
      : [];
  let [trailers, others, isInTrailer] = [0, 0, false];
  for (const line of lines) {
    if (isInTrailer && /^[ \t]/.test(line)) continue;
    isInTrailer = TRAILER.test(line) || GITS_TRAILER.test(line);
    if (isInTrailer) trailers++;
    else others++;
  }
  return (
    trailers > 0 &&
    (others === 0 || (lines.some((line) => GITS_TRAILER.test(line)) && 3 * trailers >= others))
  );
}

/** The line goes before any comments at the end. */
export function withSignOff(draft: string, { name, email }: Identity, prefix: string): string {
  const lines = aboveScissors(draft, prefix).split(/(?<=\n)/);
  const message = lines
    .slice(0, lines.findLastIndex((line) => line !== "\n" && !line.startsWith(prefix)) + 1)
    .join("");
  const line = `Signed-off-by: ${name} <${email}>\n`;
  if (`\n${message}`.endsWith(`\n${line}`)) return draft;
  return `${message.replace(/(?<!\n)$/, "\n")}${endsInTrailers(message) ? "" : "\n"}${line}${draft.slice(message.length)}`;
}

/** The first paragraph, as one line. */
export function subjectOf(message: string): string {
  return cleanMessage(message).split("\n\n", 1)[0]!.trimEnd().replaceAll("\n", " ");
}

export function commitEncodingOf(config: Config): string {
  return config.get("i18n.commitEncoding") || "UTF-8";
}

/** A commit, with its names and message as they are to be in a new one. */
export async function readRecoded(objects: ObjectReader, config: Config, id: ObjectId): Promise<Commit> {
  const commit = await readCommit(objects, id);
  const from = commit.headers?.find(({ name }) => name === "encoding")?.value ?? "UTF-8";
  return mapCommitText(commit, (text) => {
    const bytes = encodeText(text);
    return decodeText(recode(bytes, from, commitEncodingOf(config)) ?? bytes);
  });
}
