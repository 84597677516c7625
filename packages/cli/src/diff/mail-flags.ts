import { decodeText } from "@packwire/bytes";
import { addHeader, configuredHeaders, parsePerson, type SeriesOptions } from "@packwire/history/internal";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { collect, wholeNumber } from "../flags/arguments.ts";
import { configuredPath } from "../repository/paths.ts";

/** The flags of `format-patch` that say what goes around a patch. */
export interface MailFlags
  extends Pick<
      SeriesOptions,
      | "numbered"
      | "subjectPrefix"
      | "keepSubject"
      | "zeroCommit"
      | "suffix"
      | "notes"
      | "forceInBodyFrom"
      | "encodeEmailHeaders"
    >,
    Partial<Record<"rerollCount" | "startNumber" | "filenameMaxLength" | "signatureFile", string>>,
    Partial<Record<"signature" | "from" | "rfc", string | false>>,
    Partial<Record<"to" | "cc" | "addHeader", string[]>>,
    Partial<Record<"signoff" | "attach" | "coverLetter" | "thread" | "base", boolean>> {}

export function withMailFlags(command: Command): Command {
  return command
    .option("-n, --numbered", "number the subjects, even of one patch")
    .option("-N, --no-numbered", "or not, even of several")
    .option("--start-number <n>", "start at this")
    .option("--subject-prefix <prefix>", "put this in place of PATCH")
    .option("--rfc [word]", "and RFC before it")
    .option("-v, --reroll-count <n>", "mark the series as this round")
    .option("-k, --keep-subject", "put nothing before the subjects")
    .option("-s, --signoff", "add a Signed-off-by")
    .option("--no-signoff", "do not")
    .option("--signature <text>", "end each email with this")
    .option("--signature-file <file>", "or with what this holds")
    .option("--no-signature", "or with nothing")
    .option("--from [ident]", "send as this person, or as the committer")
    .option("--no-from", "or as each author")
    .option("--force-in-body-from", "name the author in the body, even if that is the sender")
    .option("--no-force-in-body-from", "do not")
    .option("--to <email>", "add a recipient", collect)
    .option("--cc <email>", "or one of a copy", collect)
    .option("--add-header <header>", "or any header", collect)
    .option("--encode-email-headers", "spell headers in ASCII, as is the default")
    .option("--no-encode-email-headers", "do not")
    .option("--notes", "show notes")
    .option("--no-notes", "do not")
    .option("--zero-commit", "leave out the commits' ids")
    .option("--suffix <suffix>", "end file names with this")
    .option("--filename-max-length <n>", "and keep them shorter than this")
    .option("--no-attach", "overrule format.attach")
    .option("--no-cover-letter", "format.coverLetter")
    .option("--no-thread", "format.thread")
    .option("--no-base", "or format.useAutoBase");
}

/** The settings that a flag has turned off. */
export function overruledSettings({ attach, coverLetter, thread, base }: MailFlags): string[] {
  return Object.entries({ attach, coverLetter, thread, useAutoBase: base }).flatMap(([name, flag]) =>
    flag === false ? `format.${name}` : [],
  );
}

async function signatureOf(
  { signature, signatureFile }: MailFlags,
  context: Context,
): Promise<string | undefined> {
  if (signature !== undefined) return signature || "";
  const config = await context.config();
  const configured = config.get("format.signature") === undefined && config.get("format.signatureFile");
  const path = signatureFile ?? (configured && (await configuredPath(context, configured)));
  return path ? decodeText(await context.fs.readFile(path)) : undefined;
}

export async function mailOptionsOf(flags: MailFlags, context: Context): Promise<SeriesOptions> {
  const config = await context.config();
  const { keepSubject, rfc, from } = flags;
  if (keepSubject && (flags.numbered || flags.subjectPrefix !== undefined || rfc !== undefined))
    throw fatal("-k cannot be used with -n, --subject-prefix or --rfc");
  const prefix = flags.subjectPrefix ?? config.get("format.subjectPrefix") ?? "PATCH";
  const lists = configuredHeaders(config);
  for (const header of flags.addHeader ?? []) addHeader(lists, header);
  const number = (text: string | undefined, flag: string): number | undefined =>
    text === undefined ? undefined : wholeNumber(text, flag);
  return {
    ...flags,
    subjectPrefix:
      typeof rfc !== "string"
        ? prefix
        : rfc.startsWith("-")
          ? `${prefix} ${rfc.slice(1)}`
          : `${rfc || "RFC"} ${prefix}`,
    startNumber: number(flags.startNumber, "--start-number"),
    filenameMaxLength: number(flags.filenameMaxLength, "--filename-max-length"),
    signOff: flags.signoff,
    signature: await signatureOf(flags, context),
    from: typeof from === "string" ? from === "" || parsePerson(from) : from,
    headers: lists.headers,
    to: [...lists.to, ...(flags.to ?? [])],
    cc: [...lists.cc, ...(flags.cc ?? [])],
  };
}
