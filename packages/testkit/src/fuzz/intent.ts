import type { CapabilityList } from "@packwire/capabilities";
import { KEYWORDS } from "./keywords.ts";
import type { KnownObjects } from "./known-objects.ts";
import type { PackReading } from "./pack-reading.ts";

/**
 * How a request stands with the protocol. A `lawful` one has to be answered. A `doubtful` one fits the grammar, but a
 * server may well refuse it. A `malformed` one does not fit, or uses what was not advertised.
 */
export type Standing = "lawful" | "doubtful" | "malformed";

/** What a request is judged against. */
export interface Setting {
  readonly capabilities: CapabilityList;
  readonly stateless: boolean;
  readonly refs: ReadonlyMap<string, string>;
  readonly known: KnownObjects;
}

export interface RefCommand {
  readonly oldId: string;
  readonly newId: string;
  readonly name: string;
}

/** What one command asks for, read back from its bytes, so that a mutated, shrunk or replayed one is judged alike. */
export class Intent {
  standing: Standing = "lawful";
  /** `fetch`, `push`, another of v2's commands, or empty. */
  command = "";
  /** To serve it and to refuse it are both right, as with a want that is no ref's value. */
  isOptional = false;
  /** In v0: how many flushes, or other markers that may be taken for one, come after the first. */
  rounds = 0;
  readonly refCommands: RefCommand[] = [];
  /** It starts with a line and ends as a request does, so a server cannot take it for a client that went away. */
  isWhole = false;
  /** Of a push. */
  packBytes?: Uint8Array;
  pack?: PackReading;
  readonly #values = new Map<string, string[]>();

  /** Notes an argument or a capability. */
  add(keyword: string, value = ""): void {
    if (!this.has(keyword)) this.#values.set(keyword, []);
    this.#values.get(keyword)!.push(value);
  }

  has(keyword: string): boolean {
    return this.#values.has(keyword);
  }

  /** The values of a keyword. A capability or a flag has none. */
  all(keyword: string): string[] {
    return (this.#values.get(keyword) ?? []).filter((value) => value !== "" || keyword === "ref-prefix");
  }

  get deepens(): boolean {
    return ["deepen", "deepen-since", "deepen-not"].some((keyword) => this.all(keyword).length > 0);
  }

  /** It is malformed unless this holds. */
  require(condition: unknown): void {
    if (!condition) this.standing = "malformed";
  }

  /** A client may not use a feature that was not advertised, but a server may serve it. */
  requireOffer(isAdvertised: boolean): void {
    this.require(isAdvertised);
    this.isOptional ||= !isAdvertised;
  }

  /** It is at best doubtful unless this holds. */
  expect(condition: unknown): void {
    if (!condition && this.standing === "lawful") this.standing = "doubtful";
  }

  /** An id in lower case. The protocol has both sides read either case. */
  id(text: string, { known }: Setting): string {
    this.require(/^[0-9a-f]+$/i.test(text) && text.length === (known.hash === "sha1" ? 40 : 64));
    return text.toLowerCase();
  }

  /** Notes capabilities, of which `flags` are those that may come without a value. */
  addCapabilities(
    words: readonly string[],
    flags: readonly string[],
    { capabilities, known }: Setting,
  ): void {
    for (const word of words) {
      const [, name = "", value] = /^([^=]*)(?:=(.*))?$/s.exec(word)!;
      if (KEYWORDS.has(name)) this.requireOffer(capabilities.supports(name));
      this.expect(name === "server-option" || !this.has(name));
      if (value === undefined) this.require(flags.includes(name));
      else if (name === "object-format") this.require(value === known.hash);
      else if (name === "server-option") this.require(/^[^\0\n]+$/.test(value));
      else this.require(["agent", "session-id"].includes(name) && /^[!-~]+$/.test(value));
      this.add(name);
    }
    this.require(known.hash === "sha1" || this.has("object-format"));
  }
}
