import { GitError, quote } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { type Config, parseBoolean } from "@packwire/config";
import { patternSyntax } from "@packwire/config/internal";
import { formatDate } from "@packwire/object";
import type { Store } from "@packwire/store";
import type { Mailmap } from "../mailmap.ts";
import { loadNotes } from "../notes/display.ts";
import { loadDecorations } from "./decorations.ts";
import { type Layout, layoutOf } from "./layout.ts";
import type { LogSettings } from "./placeholders.ts";
import type { CommitView } from "./selection.ts";
import { Signatures, type Verifier } from "./signatures.ts";

/** How commits are asked to be shown, named as git's flags are. The configuration decides the rest. */
export interface LogChoices {
  pretty?: string;
  format?: string;
  oneline?: boolean;
  abbrevCommit?: boolean;
  decorate?: string | false;
  date?: string;
  encoding?: string;
  notes?: boolean;
  mailmap?: boolean;
  showSignature?: boolean;
}

/** The repository that a log is of, and what only the caller can know or do. */
export interface LogSource extends Pick<LogSettings, "shorten"> {
  readonly store: Store;
  readonly config: Config;
  readonly env: Environment;
  /** Whether the log is for a terminal, which the settings that say `auto` ask. */
  readonly isTerminal: boolean;
  loadMailmap(): Promise<Mailmap>;
  readonly verify: Verifier;
}

/** All that the flags and the configuration say of how commits are shown. */
export interface LogOptions extends LogSettings, Omit<CommitView, keyof LogSettings> {
  readonly layout: Layout;
  readonly abbreviates: boolean;
  readonly showsRefs: boolean;
  readonly showsSignatures: boolean;
}

/** `auto:<style>` is that style on a terminal. Fails if the style is unknown, even where no date is shown. */
function dateStyle(given: string | undefined, isTerminal: boolean): string | undefined {
  const style = given?.startsWith("auto:") ? (isTerminal ? given.slice("auto:".length) : undefined) : given;
  formatDate({ time: 0, zone: "+0000" }, style);
  return style;
}

function decorationStyle(
  given: LogChoices["decorate"],
  config: Config | undefined,
  isTerminal: boolean,
): "short" | "full" | undefined {
  const configured = config?.find("log.decorate").at(-1);
  const word =
    given === false
      ? "no"
      : given === ""
        ? "short"
        : (given ?? (configured ? configured.value : config ? "auto" : "no"));
  if (word === "short" || word === "full") return word;
  const isOn = word === "auto" ? isTerminal : parseBoolean(word);
  if (isOn === undefined && given)
    throw new GitError("invalid-argument", `invalid --decorate option ${quote(given)}`);
  return isOn ? "short" : undefined;
}

export async function loadLogOptions(source: LogSource, flags: LogChoices): Promise<LogOptions> {
  const { store, config, env, isTerminal, shorten } = source;
  const chosen =
    flags.format ??
    (flags.pretty === "" ? "medium" : flags.pretty) ??
    (flags.oneline ? "oneline" : undefined);
  const layout = layoutOf(chosen ?? config.get("format.pretty") ?? "medium", config);
  // Whoever asks for the raw style gets it whatever is configured.
  const looks = chosen !== undefined && layout.style === "raw" ? undefined : config;
  const decoration = decorationStyle(flags.decorate, looks, isTerminal);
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
    shorten,
    mailmap: mapsNames || layout.custom ? await source.loadMailmap() : (person) => person,
    decorations:
      decoration || uses(/%[-+ ]?(?:[dD]|\(decorate)/)
        ? await loadDecorations(store, config, env, decoration === "full")
        : new Map(),
    notesOf: showsNotes ? await loadNotes(store, config, env) : undefined,
    signatures: showsSignatures || uses(/%[-+ ]?G/) ? new Signatures(store.hash, source.verify) : undefined,
    date: dateStyle(flags.date ?? layout.date ?? config.get("log.date"), isTerminal),
  };
}
