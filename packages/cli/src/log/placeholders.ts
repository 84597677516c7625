import { decodeText } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { type Commit, formatDate, type Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ReflogEntry } from "@packwire/refs";
import { fatal } from "../exit.ts";
import { splitMessage } from "../working.ts";

/** One commit, as the log shows it. */
export interface LogEntry {
  readonly id: ObjectId;
  readonly commit: Commit;
  /** The commit's own, unless the history is simplified or cut. */
  readonly parents: readonly ObjectId[];
  /** For `reflog`: the entry that named it. */
  readonly reflog?: { readonly selector: string; readonly fullSelector: string; readonly entry: ReflogEntry };
}

/** What formatting needs of the repository. */
export interface LogSettings {
  readonly shorten: (id: ObjectId) => string | Promise<string>;
  readonly mailmap: (person: Identity) => Identity;
  readonly decorations: ReadonlyMap<ObjectId, readonly string[]>;
  readonly noteOf: (id: ObjectId) => Promise<string> | undefined;
  readonly date: string | undefined;
}

type Field = (entry: LogEntry, settings: LogSettings) => string | Promise<string>;

const DATE_STYLES: Readonly<Record<string, string>> = {
  D: "rfc",
  r: "relative",
  t: "unix",
  i: "iso",
  I: "iso-strict",
  s: "short",
};

function describePerson(person: Identity, letter: string, settings: LogSettings): string {
  if (letter === "d" || letter in DATE_STYLES)
    return formatDate(person, DATE_STYLES[letter] ?? settings.date);
  const { name, email } = /[NEL]/.test(letter) ? settings.mailmap(person) : person;
  return /n/i.test(letter) ? name : /e/i.test(letter) ? email : email.split("@", 1)[0]!;
}

const FIELDS: Readonly<Record<string, Field>> = {
  H: ({ id }) => id,
  h: ({ id }, { shorten }) => shorten(id),
  T: ({ commit }) => commit.tree,
  t: ({ commit }, { shorten }) => shorten(commit.tree),
  P: ({ parents }) => parents.join(" "),
  p: async ({ parents }, { shorten }) => (await Promise.all(parents.map(shorten))).join(" "),
  s: ({ commit }) => splitMessage(commit.message).subject,
  f: ({ commit }) =>
    commit.message
      .trimStart()
      .split("\n", 1)[0]!
      .replace(/[^\w.]+/g, "-")
      .replace(/\.+/g, ".")
      .replace(/^-|[.-]+$/g, ""),
  b: ({ commit }) => splitMessage(commit.message).body,
  B: ({ commit }) => commit.message,
  e: ({ commit }) => commit.headers?.find(({ name }) => name === "encoding")?.value ?? "",
  d: ({ id }, { decorations }) => (decorations.has(id) ? ` (${decorations.get(id)!.join(", ")})` : ""),
  D: ({ id }, { decorations }) => decorations.get(id)?.join(", ") ?? "",
  N: ({ id }, { noteOf }) => noteOf(id) ?? "",
  gd: ({ reflog }) => reflog?.selector ?? "",
  gD: ({ reflog }) => reflog?.fullSelector ?? "",
  gs: ({ reflog }) => reflog?.entry.message ?? "",
  n: () => "\n",
  m: () => ">",
};

function fieldOf(code: string): Field {
  if (Object.hasOwn(FIELDS, code)) return FIELDS[code]!;
  if (code[0] === "C") return () => "";
  if (code[0] === "x") return () => decodeText(Uint8Array.of(Number.parseInt(code.slice(1), 16)));
  if (!/^[acg]/.test(code)) throw fatal(`the placeholder ${quote(`%${code}`)} is not supported`);
  return ({ commit, reflog }, settings) => {
    const person =
      code[0] === "a" ? commit.author : code[0] === "c" ? commit.committer : reflog?.entry.committer;
    return person ? describePerson(person, code[1]!, settings) : "";
  };
}

/** What `%<(n)`, `%>(n)` and `%><(n)` do to the next field. */
function padder(side: string, width: number, cut: string | undefined): (text: string) => string {
  return (text) => {
    const characters = [...text];
    const spare = width - characters.length;
    const head = cut === "trunc" ? width - 2 : cut === "mtrunc" ? Math.floor(width / 2) - 1 : 0;
    if (spare < 0)
      return cut
        ? `${characters.slice(0, head).join("")}..${characters.slice(characters.length - (width - 2 - head)).join("")}`
        : text;
    const left = side === ">" ? spare : side === "><" ? spare >> 1 : 0;
    return " ".repeat(left) + text + " ".repeat(spare - left);
  };
}

const PLACEHOLDER =
  /%(?:%|(><|[<>])\((\d{1,4})(?:,([lm]?trunc))?\)|([-+ ]?)([HhTtPpsfbBedDNnm]|g[dDsnNeE]|[ac][nNeElLdDrtiIs]|x[0-9a-fA-F]{2}|C(?:\([^)]*\)|red|green|blue|reset)|\([^)]*\)|[w<>|]+\(|G.|S))/g;

/** Compiles a `--format`. As in git, a percent sign that starts no placeholder is plain text. There is no colour. */
export function compileFormat(format: string): (entry: LogEntry, settings: LogSettings) => Promise<string> {
  const parts: { literal: string; field: Field; sign?: string; pad?: (text: string) => string }[] = [];
  let position = 0;
  let pad: ((text: string) => string) | undefined;
  for (const { 0: whole, 1: side, 2: width, 3: cut, 4: sign, 5: code, index } of format.matchAll(
    PLACEHOLDER,
  )) {
    const pads = code !== undefined && code[0] !== "C";
    parts.push({
      literal: format.slice(position, index),
      field: code ? fieldOf(code) : () => (side ? "" : "%"),
      sign,
      pad: pads ? pad : undefined,
    });
    position = index + whole.length;
    if (side || pads) pad = side ? padder(side, Number(width), cut) : undefined;
  }
  return async (entry, settings) => {
    let text = "";
    for (const { literal, field, sign, pad } of parts) {
      const pending = field(entry, settings);
      const plain = typeof pending === "string" ? pending : await pending;
      const value = pad?.(plain) ?? plain;
      text += literal;
      if (value === "" && sign === "-") text = text.replace(/\n+$/, "");
      else text += value && (sign === "+" ? "\n" : sign === " " ? " " : "") + value;
    }
    return text + format.slice(position);
  };
}
