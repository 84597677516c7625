import { displayCommit, displayFields, displayText } from "@packwire/object/internal";
import { formatNote } from "../notes/display.ts";
import { splitMessage } from "../text/message.ts";
import { formatEmail } from "./email.ts";
import { Graph } from "./graph.ts";
import type { Style } from "./layout.ts";
import type { LogOptions } from "./options.ts";
import { compileFormat, type LogEntry } from "./placeholders.ts";
import { formatBody } from "./pretty.ts";
import type { Selected } from "./selection.ts";

interface Marks {
  readonly graph?: boolean;
  readonly parents?: boolean;
  /** Entries end in NUL. */
  readonly z?: boolean;
}

/** Prints commits one after another, with their graph and their changes. */
export class LogPrinter {
  readonly options: LogOptions;
  readonly style: Style | undefined;
  /** Whether anything has been printed, so that what comes next needs a gap. */
  started = false;
  readonly #flags: Marks;
  readonly #write: (text: string) => void;
  readonly #format: ReturnType<typeof compileFormat> | undefined;
  readonly #graph: Graph | undefined;
  #endedLine = true;

  constructor(flags: Marks, options: LogOptions, write: (text: string) => void) {
    const { style, custom } = options.layout;
    this.options = options;
    this.style = style;
    this.#flags = flags;
    this.#write = write;
    this.#format = custom === undefined ? undefined : compileFormat(custom);
    this.#graph = flags.graph ? new Graph() : undefined;
  }

  /** For a commit that is left out, but whose lines the graph has to follow. */
  skip({ id, drawn = [] }: Selected): void {
    this.#graph?.advance(id, drawn);
  }

  async print(
    { id, tree, parents, drawn = [] }: Selected,
    content: Uint8Array,
    reflog?: LogEntry["reflog"],
  ): Promise<void> {
    const graph = this.#graph;
    const {
      layout: { terminated, custom },
      encoding,
    } = this.options;
    const end = this.#flags.z ? "\0" : "\n";
    graph?.advance(id, drawn);
    let text =
      this.started && !terminated
        ? (this.#endedLine && !this.#flags.z ? (graph?.spacer() ?? "") : "") + end
        : "";
    // Placeholders are filled in UTF-8, and the whole is converted.
    const entry = {
      id,
      content,
      tree,
      parents,
      reflog,
      commit: this.#format ? displayFields(content) : displayCommit(content, encoding),
    };
    const signatures =
      (this.options.showsSignatures && (await this.options.signatures?.describe(content))) || "";
    const body = this.#format
      ? signatures + displayText(await this.#format(entry, this.options), encoding)
      : await this.#describe(entry, signatures);
    this.#endedLine = body.endsWith("\n");
    if (!graph) text += body;
    else {
      text += graph.toCommit() + body.replace(/\n(?!$)/g, () => `\n${graph.next()}`);
      while (!graph.isFinished) text += this.#endedLine ? `${graph.next()}\n` : `\n${graph.next()}`;
    }
    if (terminated && custom !== "") text += (this.#endedLine ? (graph?.spacer() ?? "") : "") + end;
    this.started = true;
    this.#write(text);
  }

  /** The line between a commit and its changes. */
  printGap(rule: boolean, always: boolean): void {
    if (this.options.layout.custom !== "" && (always || this.style !== "oneline"))
      this.printChanges(rule ? "---\n" : "\n");
  }

  printChanges(text: string): void {
    const graph = this.#graph;
    this.#write(graph && text ? text.replace(/^|(?<=\n)(?!$)/g, () => graph.spacer()) : text);
  }

  get indent(): number {
    return this.#graph?.width ?? 0;
  }

  async #describe(entry: LogEntry, signatures: string): Promise<string> {
    const { notesOf, encoding } = this.options;
    const notes = notesOf ? (await notesOf(entry.id)).map(formatNote).join("") : "";
    if (this.style !== "email" && this.style !== "mboxrd")
      return (await this.#formatCommit(entry, signatures)) + displayText(notes, encoding);
    const letter = formatEmail(entry.commit, encoding, this.style === "mboxrd");
    // The date is fixed, and marks the mailbox as git's.
    return `From ${entry.id} Mon Sep 17 00:00:00 2001\n${signatures}${letter}${notes && `---\n${displayText(notes, encoding)}`}`;
  }

  async #formatCommit({ id, commit, parents, reflog }: LogEntry, signatures: string): Promise<string> {
    const { shorten, decorations, abbreviates, showsRefs } = this.options;
    const style = this.style!;
    let head: string = abbreviates ? await shorten(id) : id;
    for (const parent of this.#flags.parents ? parents : [])
      head += ` ${abbreviates ? await shorten(parent) : parent}`;
    if (showsRefs && decorations.has(id)) head += ` (${decorations.get(id)!.join(", ")})`;
    if (style === "oneline")
      return `${head} ${signatures}${reflog ? `${reflog.selector}: ${reflog.entry.message}` : splitMessage(commit.message).subject}`;

    let text = `commit ${head}\n`;
    if (reflog)
      text += `Reflog: ${reflog.selector} (${reflog.entry.committer.name} <${reflog.entry.committer.email}>)\nReflog message: ${reflog.entry.message}\n`;
    const merge = parents.length > 1 ? (await Promise.all(parents.map(shorten))).join(" ") : undefined;
    return text + signatures + formatBody(commit, merge, style, this.options);
  }
}
