import { quote } from "@packwire/bytes";
import { type Config, parseBoolean } from "@packwire/config";
import { type PosixRegexOptions, patternSyntax } from "@packwire/config/internal";
import { formatDate } from "@packwire/object";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { type DiffFlags, withDiffFlags } from "../diff/flags.ts";
import { fatal } from "../exit.ts";
import { idFormatter } from "../naming.ts";
import { isTerminal } from "../output.ts";
import { loadDecorations } from "./decorations.ts";
import { type Layout, layoutOf } from "./layout.ts";
import { loadMailmap } from "./mailmap.ts";
import { loadNotes } from "./notes.ts";
import type { LogSettings } from "./placeholders.ts";
import { type SelectionFlags, withSelectionFlags } from "./selection.ts";

export interface LogFlags extends SelectionFlags, DiffFlags {
  pretty?: string;
  format?: string;
  oneline?: boolean;
  abbrevCommit?: boolean;
  decorate?: string | false;
  date?: string;
  encoding?: string;
  notes?: boolean;
  mailmap?: boolean;
  root?: boolean;
  showSignature?: boolean;
}

export function withLogFlags(command: Command): Command {
  return withDiffFlags(withSelectionFlags(command))
    .option(
      "--pretty [format]",
      "oneline, short, medium, full, fuller, raw, reference, email, or placeholders",
    )
    .option("--format <format>", "the same")
    .option("--oneline", "show a short id and the subject")
    .option("--abbrev-commit", "shorten commit ids")
    .option("--no-abbrev-commit", "do not")
    .option("--decorate [short|full|auto|no]", "show the refs of each commit")
    .option("--no-decorate", "do not")
    .option(
      "--date <format>",
      "default, iso, iso-strict, rfc, short, raw, unix, relative, human or format:<text>",
    )
    .option("--encoding <name>", "show messages in this encoding, or with none as they are stored")
    .option("--graph", "draw the history")
    .option("--root", "show the changes of a first commit")
    .option("--show-signature", "check signatures, and show what is found")
    .option("--no-show-signature", "do not")
    .option("--no-notes", "leave out notes")
    .option("--mailmap", "show names as .mailmap has them")
    .option("--no-mailmap", "or as they were recorded");
}

/** All that the flags and the configuration say of how commits are shown. */
export interface LogOptions extends LogSettings {
  readonly layout: Layout;
  readonly abbreviates: boolean;
  readonly showsRefs: boolean;
  readonly showsSignatures: boolean;
  /** Whether `--author` and the built-in styles go by `mailmap`. Placeholders such as `%aN` always do. */
  readonly mapsNames: boolean;
  /** Empty for each commit's own. */
  readonly encoding: string;
  readonly patternSyntax: PosixRegexOptions["syntax"];
}

/** `auto:<style>` is that style on a terminal. Fails if the style is unknown, even where no date is shown. */
function dateStyle(given: string | undefined): string | undefined {
  const style = given?.startsWith("auto:")
    ? isTerminal(1)
      ? given.slice("auto:".length)
      : undefined
    : given;
  formatDate({ time: 0, zone: "+0000" }, style);
  return style;
}

function decorationStyle(
  given: LogFlags["decorate"],
  config: Config | undefined,
): "short" | "full" | undefined {
  const configured = config?.find("log.decorate").at(-1);
  const word =
    given === false
      ? "no"
      : given === ""
        ? "short"
        : (given ?? (configured ? configured.value : config ? "auto" : "no"));
  if (word === "short" || word === "full") return word;
  const isOn = word === "auto" ? isTerminal(1) : parseBoolean(word);
  if (isOn === undefined && given) throw fatal(`invalid --decorate option ${quote(given)}`);
  return isOn ? "short" : undefined;
}

export async function loadLogOptions(context: Context, flags: LogFlags): Promise<LogOptions> {
  const { env } = context;
  const store = { ...(await context.store()), objects: await context.objects() };
  const config = await context.config();
  const chosen =
    flags.format ??
    (flags.pretty === "" ? "medium" : flags.pretty) ??
    (flags.oneline ? "oneline" : undefined);
  const layout = layoutOf(chosen ?? config.get("format.pretty") ?? "medium", config);
  // Whoever asks for the raw style gets it whatever is configured.
  const looks = chosen !== undefined && layout.style === "raw" ? undefined : config;
  const decoration = decorationStyle(flags.decorate, looks);
  const uses = (pattern: RegExp): boolean => pattern.test(layout.custom ?? "");
  const showsNotes = flags.notes !== false && (chosen === undefined || uses(/%[-+ ]?N/));
  const mapsNames = flags.mailmap ?? config.getBoolean("log.mailmap") ?? true;
  const showsSignatures = flags.showSignature ?? config.getBoolean("log.showSignature") ?? false;
  const encoding =
    flags.encoding ?? config.get("i18n.logOutputEncoding") ?? config.get("i18n.commitEncoding") ?? "UTF-8";
  return {
    layout,
    abbreviates: flags.abbrevCommit ?? flags.oneline ?? looks?.getBoolean("log.abbrevCommit") ?? false,
    showsRefs: decoration !== undefined,
    showsSignatures,
    mapsNames,
    patternSyntax: patternSyntax(config),
    encoding: flags.encoding === "none" ? "" : encoding,
    shorten: await idFormatter(context, flags.abbrev === false ? undefined : (flags.abbrev ?? "")),
    mailmap: mapsNames || layout.custom ? await loadMailmap(context) : (person) => person,
    decorations:
      decoration || uses(/%[-+ ]?(?:[dD]|\(decorate)/)
        ? await loadDecorations(store, config, env, decoration === "full")
        : new Map(),
    notesOf: showsNotes ? await loadNotes(store, config, env) : undefined,
    signatures:
      showsSignatures || uses(/%[-+ ]?G/)
        ? new (await import("./signatures.ts")).Signatures(store.hash, { config, env, cwd: store.workTree })
        : undefined,
    date: dateStyle(flags.date ?? layout.date ?? config.get("log.date")),
  };
}
