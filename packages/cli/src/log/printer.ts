import { decodeText } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { Config } from "@packwire/config";
import { readBlob } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { type DiffFlags, withDiffFlags } from "../diff/flags.ts";
import { fatal } from "../exit.ts";
import { idFormatter } from "../naming.ts";
import { isTerminal, printText } from "../output.ts";
import { splitMessage } from "../working.ts";
import { loadDecorations, loadNotes } from "./decorations.ts";
import { Graph } from "./graph.ts";
import { loadMailmap } from "./mailmap.ts";
import { compileFormat, type LogEntry, type LogSettings } from "./placeholders.ts";
import { formatBody, STYLES, type Style } from "./pretty.ts";
import { type SelectionFlags, withSelectionFlags } from "./selection.ts";

export interface LogFlags extends SelectionFlags, DiffFlags {
  pretty?: string;
  format?: string;
  oneline?: boolean;
  abbrevCommit?: boolean;
  decorate?: string | false;
  date?: string;
  notes?: boolean;
  mailmap?: boolean;
}

export function withLogFlags(command: Command): Command {
  return withDiffFlags(withSelectionFlags(command))
    .option("--pretty [format]", "oneline, short, medium, full, fuller, raw, reference, or placeholders")
    .option("--format <format>", "the same")
    .option("--oneline", "show a short id and the subject")
    .option("--abbrev-commit", "shorten commit ids")
    .option("--no-abbrev-commit", "do not")
    .option("--decorate [short|full|auto|no]", "show the refs of each commit")
    .option("--no-decorate", "do not")
    .option("--date <format>", "default, iso, iso-strict, rfc, short, raw, unix, relative or format:<text>")
    .option("--graph", "draw the history")
    .option("--no-notes", "leave out notes")
    .option("--no-mailmap", "show names as they were recorded");
}

interface Layout {
  readonly style?: Style;
  readonly custom?: string;
  /** Whether a line feed ends each entry, and does not come between them. */
  readonly terminated: boolean;
}

function layoutOf(name: string, config: Config): Layout {
  const style = STYLES.find((known) => known === name);
  if (style) return { style, terminated: style === "oneline" };
  if (name === "reference") return { custom: "%h (%s, %as)", terminated: true };
  const [, kind, custom = name] = /^(t?format):(.*)$/s.exec(name) ?? [];
  if (kind || name === "" || name.includes("%")) return { custom, terminated: kind !== "format" };
  const alias = /^[a-z][a-z0-9-]*$/i.test(name) ? config.get(`pretty.${name}`) : undefined;
  if (alias === undefined) throw fatal(`invalid or unsupported --pretty format ${quote(name)}`);
  return layoutOf(alias, new Config());
}

/** Prints commits one after another, with their graph and their changes. */
export class LogPrinter {
  readonly settings: LogSettings;
  readonly style: Style | undefined;
  /** Whether anything has been printed, so that what comes next needs a gap. */
  started = false;
  readonly #flags: LogFlags;
  readonly #layout: Layout;
  readonly #format: ReturnType<typeof compileFormat> | undefined;
  readonly #graph: Graph | undefined;
  readonly #showsRefs: boolean;
  #endedLine = true;

  private constructor(flags: LogFlags, layout: Layout, settings: LogSettings, showsRefs: boolean) {
    this.settings = settings;
    this.style = layout.style;
    this.#flags = flags;
    this.#layout = layout;
    this.#format = layout.custom === undefined ? undefined : compileFormat(layout.custom);
    this.#graph = flags.graph ? new Graph() : undefined;
    this.#showsRefs = showsRefs;
  }

  static async create(context: Context, given: LogFlags): Promise<LogPrinter> {
    const store = { ...(await context.store()), objects: await context.objects() };
    const config = await context.config();
    const chosen =
      given.format ??
      (given.pretty === "" ? "medium" : given.pretty) ??
      (given.oneline ? "oneline" : undefined);
    const layout = layoutOf(chosen ?? config.get("format.pretty") ?? "medium", config);
    const flags = {
      ...given,
      abbrevCommit: given.abbrevCommit ?? given.oneline ?? config.getBoolean("log.abbrevCommit"),
      notes: given.notes !== false && chosen === undefined,
    };
    const decorate = flags.decorate ?? config.getBooleanOr("log.decorate", "short", "full", "auto") ?? "auto";
    if (typeof decorate === "string" && !/^(?:|short|full|auto|no)$/.test(decorate))
      throw fatal(`invalid --decorate option ${quote(decorate)}`);
    const showsRefs = decorate === "auto" ? isTerminal(1) : decorate !== false && decorate !== "no";
    const uses = (pattern: RegExp): boolean => pattern.test(layout.custom ?? "");
    const notes =
      flags.notes || uses(/%[-+ ]?N/)
        ? await loadNotes(
            store,
            context.env.GIT_NOTES_REF ?? config.get("core.notesRef") ?? "refs/notes/commits",
          )
        : undefined;
    const settings: LogSettings = {
      shorten: await idFormatter(context, flags.abbrev === false ? undefined : (flags.abbrev ?? "")),
      mailmap:
        (flags.mailmap !== false && config.getBoolean("log.mailmap") !== false) || layout.custom
          ? await loadMailmap(context)
          : (person) => person,
      decorations:
        showsRefs || uses(/%[-+ ]?[dD]/) ? await loadDecorations(store, decorate === "full") : new Map(),
      noteOf: (id) => (notes?.has(id) ? readBlob(store.objects, notes.get(id)!).then(decodeText) : undefined),
      date: flags.date ?? config.get("log.date"),
    };
    return new LogPrinter(flags, layout, settings, showsRefs);
  }

  async print(entry: LogEntry, drawn: readonly ObjectId[] = []): Promise<void> {
    const graph = this.#graph;
    const { terminated, custom } = this.#layout;
    const end = this.#flags.z ? "\0" : "\n";
    graph?.advance(entry.id, drawn);
    let text =
      this.started && !terminated
        ? (this.#endedLine && !this.#flags.z ? (graph?.spacer() ?? "") : "") + end
        : "";
    const body = await (this.#format?.(entry, this.settings) ?? this.#describe(entry));
    this.#endedLine = body.endsWith("\n");
    if (!graph) text += body;
    else {
      text += graph.toCommit() + body.replace(/\n(?!$)/g, () => `\n${graph.next()}`);
      while (!graph.isFinished) text += this.#endedLine ? `${graph.next()}\n` : `\n${graph.next()}`;
    }
    if (terminated && custom !== "") text += (this.#endedLine ? (graph?.spacer() ?? "") : "") + end;
    this.started = true;
    printText(text);
  }

  /** The line between a commit and its changes. */
  printGap(rule: boolean, always: boolean): void {
    if (this.#layout.custom !== "" && (always || this.style !== "oneline"))
      this.printChanges(rule ? "---\n" : "\n");
  }

  printChanges(text: string): void {
    const graph = this.#graph;
    printText(graph && text ? text.replace(/^|(?<=\n)(?!$)/g, () => graph.spacer()) : text);
  }

  get indent(): number {
    return this.#graph?.width ?? 0;
  }

  async #describe({ id, commit, parents, reflog }: LogEntry): Promise<string> {
    const { shorten, decorations, noteOf } = this.settings;
    const flags = this.#flags;
    const style = this.style!;
    let head: string = flags.abbrevCommit ? await shorten(id) : id;
    for (const parent of flags.parents ? parents : [])
      head += ` ${flags.abbrevCommit ? await shorten(parent) : parent}`;
    if (this.#showsRefs && decorations.has(id)) head += ` (${decorations.get(id)!.join(", ")})`;
    if (style === "oneline")
      return `${head} ${reflog ? `${reflog.selector}: ${reflog.entry.message}` : splitMessage(commit.message).subject}`;

    let text = `commit ${head}\n`;
    if (reflog)
      text += `Reflog: ${reflog.selector} (${reflog.entry.committer.name} <${reflog.entry.committer.email}>)\nReflog message: ${reflog.entry.message}\n`;
    text += formatBody(
      commit,
      parents.length > 1 ? (await Promise.all(parents.map(shorten))).join(" ") : undefined,
      style,
      this.settings,
    );
    const note = flags.notes && noteOf(id);
    return note ? `${text}\nNotes:\n${(await note).replace(/\n$/, "").replace(/^/gm, "    ")}\n` : text;
  }
}
