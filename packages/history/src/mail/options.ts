import { GitError, quote } from "@packwire/bytes";
import { type Config, parseBoolean } from "@packwire/config";
import { HISTORY_REFUSALS, refuseSettings } from "@packwire/config/internal";
import type { Identity } from "@packwire/identity";

type Person = Pick<Identity, "name" | "email">;

/** How commits are written as emails. What is left out is as the `format.*` settings say. */
export interface MailOptions {
  /** Whether subjects have `1/2`. Default: if there are several. */
  readonly numbered?: boolean;
  /** Default: 1. */
  readonly startNumber?: number;
  /** Default: `PATCH`. */
  readonly subjectPrefix?: string;
  /** The round of the series, as `-v`. */
  readonly rerollCount?: number | string;
  /** Puts nothing before the subject. */
  readonly keepSubject?: boolean;
  /** Adds a `Signed-off-by` for this person, or with true for the committer. */
  readonly signOff?: boolean | Person;
  /** Who sends the emails, or with true the committer. Any other author is then named in the body. */
  readonly from?: boolean | Person;
  /** What follows `-- ` at the end of each. Empty for none. Default: `packwire`. */
  readonly signature?: string;
  /** These three are in place of the configured ones. A header is a whole line. */
  readonly to?: readonly string[];
  readonly cc?: readonly string[];
  readonly headers?: readonly string[];
  /** Escapes the lines of a message that start like `From `. */
  readonly mboxrd?: boolean;
  /** Shows each commit's notes after its message. */
  readonly notes?: boolean;
}

/** `MailOptions`, and what only the command can ask for. */
export interface SeriesOptions extends MailOptions {
  readonly zeroCommit?: boolean;
  readonly forceInBodyFrom?: boolean;
  readonly encodeEmailHeaders?: boolean;
  readonly suffix?: string;
  readonly filenameMaxLength?: number;
}

/** Fails if a setting asks for what cannot be done, unless a flag has `overruled` it. */
export function refuseMailSettings(config: Config, count: number, overruled: readonly string[] = []): void {
  const needsNoCover = count < 2 && config.find("format.coverLetter").at(-1)?.value?.toLowerCase() === "auto";
  const refusals = HISTORY_REFUSALS.filter(
    ({ key }) => !overruled.includes(key) && !(needsNoCover && key === "format.coverLetter"),
  );
  refuseSettings(refusals, "format-patch", { config });
}

export function parsePerson(text: string): Person {
  const [, name, email] = /^([^<>]*)<([^<>]*)>/.exec(text) ?? [];
  if (email === undefined)
    throw new GitError("invalid-argument", `${quote(text)} is not a name and an <email>`);
  return { name: name!.trim(), email };
}

/** The configured headers. One that is a `To` or a `Cc` counts as a recipient. */
export function configuredHeaders(config: Config): Record<"to" | "cc" | "headers", string[]> {
  const lists = { to: [] as string[], cc: [] as string[], headers: [] as string[] };
  for (const { key, value } of config.entries) {
    if (!value) continue;
    if (key === "format.to" || key === "format.cc") lists[key === "format.to" ? "to" : "cc"].push(value);
    else if (key === "format.headers") addHeader(lists, value);
  }
  return lists;
}

export function addHeader(lists: Record<"to" | "cc" | "headers", string[]>, header: string): void {
  const line = header.replace(/\n+$/, "");
  const name = /^(to|cc): /i.exec(line)?.[1]?.toLowerCase();
  if (name === "to" || name === "cc") lists[name].push(line.slice("to: ".length));
  else lists.headers.push(line);
}

function showsNotes(config: Config): boolean {
  let shows = false;
  for (const { value } of config.find("format.notes")) {
    const flag = parseBoolean(value);
    if (flag === undefined)
      throw new GitError("unsupported", `format-patch does not support a ref in ${quote("format.notes")}`);
    shows = flag;
  }
  return shows;
}

function configuredSender(config: Config): MailOptions["from"] {
  const entry = config.find("format.from").at(-1);
  return entry && (parseBoolean(entry.value) ?? parsePerson(entry.value!));
}

/** Fills in from the settings what the options leave out. */
export function withMailSettings(given: SeriesOptions, config: Config): SeriesOptions {
  const numbered = config.getBooleanOr("format.numbered", "auto");
  const lists = configuredHeaders(config);
  return {
    ...given,
    numbered: given.numbered ?? (numbered === "auto" ? undefined : numbered),
    subjectPrefix: given.subjectPrefix ?? config.get("format.subjectPrefix"),
    signOff: given.signOff ?? config.getBoolean("format.signOff"),
    from: given.from ?? configuredSender(config),
    signature: given.signature ?? config.get("format.signature"),
    to: given.to ?? lists.to,
    cc: given.cc ?? lists.cc,
    headers: given.headers ?? lists.headers,
    mboxrd: given.mboxrd ?? config.getBoolean("format.mboxrd"),
    notes: given.notes ?? showsNotes(config),
    forceInBodyFrom: given.forceInBodyFrom ?? config.getBoolean("format.forceInBodyFrom"),
    encodeEmailHeaders: given.encodeEmailHeaders ?? config.getBoolean("format.encodeEmailHeaders"),
    suffix: given.suffix ?? config.get("format.suffix"),
    filenameMaxLength: given.filenameMaxLength ?? config.getInteger("format.filenameMaxLength"),
  };
}
