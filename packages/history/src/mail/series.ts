import { checkpoint, GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { Identity } from "@packwire/identity";
import { displayCommit, displayText } from "@packwire/object/internal";
import { type ObjectId, zeroId } from "@packwire/oid";
import { type IdentityOptions, requireObject, type Store } from "@packwire/store";
import { requireIdentity } from "@packwire/store/internal";
import type { CommitNode } from "@packwire/walk";
import { formatEmail } from "../log/email.ts";
import { formatNote, loadNotes } from "../notes/display.ts";
import { withSignOff } from "../text/commit-message.ts";
import { splitMessage, trimLineEnd } from "../text/message.ts";
import { type SeriesOptions, withMailSettings } from "./options.ts";

/** One commit as an email. */
export interface PatchMail {
  readonly id: ObjectId;
  /** What `git format-patch` would call its file, such as `0001-Fix-it.patch`. */
  readonly fileName: string;
  /** Lossless text. Those of a series, one after another, are a mailbox. */
  readonly text: string;
}

/** The repository that a series is from, and how its changes are shown. */
export interface SeriesSource extends IdentityOptions {
  readonly store: Store;
  readonly config: Config;
  /** Whether what `describe` gives starts with a diffstat. */
  readonly hasStat: boolean;
  /** What a commit changed. Empty if nothing. */
  describe(commit: CommitNode): Promise<string>;
  readonly signal?: AbortSignal;
}

/** The width of a diffstat in an email. */
export const MAIL_WIDTH = 72;

/** Letters, digits, dots and underscores, with a dash for whatever was between them. */
const slugOf = (text: string): string =>
  (text.match(/[\w.]+/g) ?? [])
    .join("-")
    .replace(/\.{2,}/g, ".")
    .replace(/(?<![.-])[.-]+$/, "");

function fileNameOf(message: string, number: number, options: SeriesOptions): string {
  const { rerollCount, suffix = ".patch", filenameMaxLength = 64 } = options;
  const round = rerollCount === undefined ? "" : `${slugOf(`v${rerollCount}`)}-`;
  const title = message.trimStart().split("\n", 1)[0]!;
  const longest = Math.max(filenameMaxLength - suffix.length - 1, "0000".length);
  return `${round}${String(number).padStart(4, "0")}-${slugOf(title)}`.slice(0, longest) + suffix;
}

function tagOf(number: number, count: number, options: SeriesOptions): string {
  const { subjectPrefix = "PATCH", rerollCount, startNumber = 1, numbered = count > 1 } = options;
  const total = String(startNumber + count - 1);
  const prefix = rerollCount === undefined ? subjectPrefix : `${subjectPrefix} v${rerollCount}`;
  const place = numbered ? `${String(number).padStart(total.length, "0")}/${total}` : "";
  const tag = [prefix, place].filter(Boolean).join(" ");
  return tag && !options.keepSubject ? `[${tag}] ` : "";
}

/** A line feed in any of these would start a header of its own, or the body. */
function checkHeaderText({
  subjectPrefix,
  rerollCount,
  to = [],
  cc = [],
  headers = [],
  from,
}: SeriesOptions): void {
  const sender = typeof from === "object" ? [from.name, from.email] : [];
  for (const text of [subjectPrefix ?? "", String(rerollCount), ...to, ...cc, ...headers, ...sender])
    if (/[\r\0]|\n(?![ \t]+\S)/.test(text))
      throw new GitError("invalid-argument", `${quote(text)} cannot be in an email's header`);
}

function formatHeaders({ headers = [], to = [], cc = [] }: SeriesOptions): string {
  const list = (name: string, people: readonly string[]): string[] =>
    people.length > 0 ? [`${name}: ${people.join(",\n    ")}`] : [];
  return [...headers, ...list("To", to), ...list("Cc", cc)].join("\n");
}

/** Unlike a commit's, an email's trailers do not get a sign-off that they have anywhere. */
function signedOff(message: string, signer: Identity): string {
  const tidy = `${trimLineEnd(message.split("\n").map(trimLineEnd).join("\n"))}\n`;
  const trailers = `\n${splitMessage(tidy).body.split("\n\n").at(-1)}`;
  // No line starts with a NUL, so none is taken for a comment.
  return trailers.includes(`\nSigned-off-by: ${signer.name} <${signer.email}>\n`)
    ? tidy
    : withSignOff(tidy, signer, "\0");
}

/** The emails of some commits, which are given oldest first. */
export async function* formatSeries(
  source: SeriesSource,
  commits: readonly CommitNode[],
  given: SeriesOptions,
): AsyncIterable<PatchMail> {
  const { store, config, env = {}, signal } = source;
  const options = withMailSettings(given, config);
  checkHeaderText(options);
  const { startNumber = 1, signature = "packwire", mboxrd = false } = options;
  const [signer, sender] = [options.signOff, options.from].map((who) =>
    who ? requireIdentity("committer", config, source, who === true ? {} : who) : undefined,
  );
  const encoding = config.get("i18n.logOutputEncoding") ?? config.get("i18n.commitEncoding") ?? "UTF-8";
  const notesOf = options.notes ? await loadNotes(store, config, env) : undefined;
  const ending = signature && `-- \n${signature.replace(/(?<!\n)$/, "\n")}\n`;

  for (const [index, node] of commits.entries()) {
    await checkpoint(signal);
    const { id } = node;
    const { author, message } = displayCommit(
      (await requireObject(store.objects, id, "commit")).content,
      encoding,
    );
    const isOwn = sender?.name === author?.name && sender?.email === author?.email;
    const letter = formatEmail(
      { author, message: signer ? signedOff(message, signer) : message },
      encoding,
      mboxrd,
      {
        tag: tagOf(startNumber + index, commits.length, options),
        headers: formatHeaders(options),
        sender,
        creditsAuthor: sender && (!isOwn || options.forceInBodyFrom),
        keepsLines: options.keepSubject,
        encodesHeaders: options.encodeEmailHeaders,
      },
    );
    const notes = displayText(((await notesOf?.(id)) ?? []).map(formatNote).join(""), encoding);
    const changes = await source.describe(node);
    const gap = changes && (source.hasStat && !notes ? "---\n" : "\n");
    const start = `From ${options.zeroCommit ? zeroId(store.objects.hash) : id} Mon Sep 17 00:00:00 2001\n`;
    yield {
      id,
      fileName: fileNameOf(message, startNumber + index, options),
      text: `${start}${letter}${notes && `---\n${notes}`}${gap}${changes}${ending}`,
    };
  }
}
