import { decodeText, GitError, quote } from "@packwire/bytes";
import { formatDate } from "@packwire/object";
import type { DisplayedCommit, DisplayedPerson } from "@packwire/object/internal";
import type { ObjectId } from "@packwire/oid";
import type { ReflogEntry } from "@packwire/refs";
import type { Mailmap } from "../mailmap.ts";
import type { ShownNote } from "../notes/display.ts";
import { splitMessage } from "../text/message.ts";
import { displayWidth, lastColumns } from "../text/width.ts";
import { wrap } from "../text/wrap.ts";
import type { SignatureCheck, Signatures } from "./signatures.ts";

/** One commit, as the log shows it. */
export interface LogEntry {
  readonly id: ObjectId;
  readonly tree: ObjectId;
  /** As it is stored. */
  readonly content: Uint8Array;
  readonly commit: DisplayedCommit;
  /** The commit's own, unless the history is simplified, grafted or cut. */
  readonly parents: readonly ObjectId[];
  /** For `reflog`: the entry that named it. */
  readonly reflog?: { readonly selector: string; readonly fullSelector: string; readonly entry: ReflogEntry };
}

/** What formatting needs of the repository. */
export interface LogSettings {
  readonly shorten: (id: ObjectId) => string | Promise<string>;
  readonly mailmap: Mailmap;
  readonly decorations: ReadonlyMap<ObjectId, readonly string[]>;
  /** Undefined if no notes are shown. */
  readonly notesOf: ((id: ObjectId) => Promise<ShownNote[]>) | undefined;
  /** Undefined if none is to be checked. */
  readonly signatures: Signatures | undefined;
  readonly date: string | undefined;
}

type Field = (entry: LogEntry, settings: LogSettings) => string | Promise<string>;

const DATE_STYLES: Readonly<Record<string, string>> = {
  D: "rfc",
  r: "relative",
  h: "human",
  i: "iso",
  I: "iso-strict",
  s: "short",
};

function describePerson(person: DisplayedPerson, letter: string, settings: LogSettings): string {
  if (letter === "t") return person.stamp ?? "";
  if (letter === "d" || letter in DATE_STYLES)
    return person.stamp === undefined ? "" : formatDate(person, DATE_STYLES[letter] ?? settings.date);
  const { name, email } = /[NEL]/.test(letter) ? settings.mailmap(person) : person;
  return /n/i.test(letter) ? name : /e/i.test(letter) ? email : email.split("@", 1)[0]!;
}

function ofSignature(read: (check: SignatureCheck) => string | undefined, unsigned = ""): Field {
  return async ({ content }, { signatures }) => {
    const check = await signatures?.check(content);
    return check ? (read(check) ?? "") : unsigned;
  };
}

const FIELDS: Readonly<Record<string, Field>> = {
  H: ({ id }) => id,
  h: ({ id }, { shorten }) => shorten(id),
  T: ({ tree }) => tree,
  t: ({ tree }, { shorten }) => shorten(tree),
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
  e: ({ commit }) => commit.encoding ?? "",
  d: ({ id }, { decorations }) => (decorations.has(id) ? ` (${decorations.get(id)!.join(", ")})` : ""),
  D: ({ id }, { decorations }) => decorations.get(id)?.join(", ") ?? "",
  N: async ({ id }, { notesOf }) => ((await notesOf?.(id)) ?? []).map(({ text }) => text).join(""),
  gd: ({ reflog }) => reflog?.selector ?? "",
  gD: ({ reflog }) => reflog?.fullSelector ?? "",
  gs: ({ reflog }) => reflog?.entry.message ?? "",
  "G?": ofSignature(
    ({ status, trust }) => (status === "G" && /undefined|never/.test(trust) ? "U" : status),
    "N",
  ),
  GG: ofSignature(({ output }) => output),
  GS: ofSignature(({ signer }) => signer),
  GK: ofSignature(({ key }) => key),
  GF: ofSignature(({ fingerprint }) => fingerprint),
  GP: ofSignature(({ primaryFingerprint }) => primaryFingerprint),
  GT: ofSignature(({ trust }) => trust, "undefined"),
  n: () => "\n",
  m: () => ">",
};

function fieldOf(code: string): Field {
  if (Object.hasOwn(FIELDS, code)) return FIELDS[code]!;
  if (code === "(decorate)") return FIELDS.d!;
  if (code[0] === "C") return () => "";
  if (code[0] === "x") return () => decodeText(Uint8Array.of(Number.parseInt(code.slice(1), 16)));
  if (!/^[acg]/.test(code))
    throw new GitError("unsupported", `the placeholder ${quote(`%${code}`)} is not supported`);
  return ({ commit, reflog }, settings) => {
    const person =
      code[0] === "a"
        ? commit.author
        : code[0] === "c"
          ? commit.committer
          : reflog && { ...reflog.entry.committer, stamp: undefined };
    return person ? describePerson(person, code[1]!, settings) : "";
  };
}

/** What `%<(n)`, `%>(n)` and `%><(n)` do to the next field. With a bar, `n` is the column that it ends at. */
function padder(
  side: string,
  limit: number,
  cut: string | undefined,
): (text: string, before: string) => string {
  return (text, before) => {
    const width = limit - (side.endsWith("|") ? displayWidth(before.slice(before.lastIndexOf("\n") + 1)) : 0);
    const spare = width - displayWidth(text);
    if (spare < 0 && cut) {
      const head = cut === "trunc" ? width - 2 : cut === "mtrunc" ? Math.floor(width / 2) - 1 : 0;
      const start = reversed(lastColumns(reversed(text), head));
      return `${start}..${lastColumns(text, width - 2 - head)}`;
    }
    if (spare < 0) return text;
    const left = side.startsWith("><") ? spare >> 1 : side.startsWith(">") ? spare : 0;
    return " ".repeat(left) + text + " ".repeat(spare - left);
  };
}

const reversed = (text: string): string => [...text].reverse().join("");

const PLACEHOLDER =
  /%(?:%|((?:><|[<>])\|?)\((\d{1,4})(?:,([lm]?trunc))?\)|([-+ ]?)([HhTtPpsfbBedDNnm]|g[dDsnNeE]|[ac][nNeElLdDrtiIsh]|x[0-9a-fA-F]{2}|C(?:\([^)]*\)|red|green|blue|reset)|\([^)]*\)|[w<>|]+\(|G.|S))/g;

type Format = (entry: LogEntry, settings: LogSettings) => Promise<string>;

function compileFields(format: string): Format {
  const parts: { literal: string; field: Field; sign?: string; pad?: ReturnType<typeof padder> }[] = [];
  let position = 0;
  let pad: ReturnType<typeof padder> | undefined;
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
      text += literal;
      const value = pad?.(plain, text) ?? plain;
      if (value === "" && sign === "-") text = text.replace(/\n+$/, "");
      else text += value && (sign === "+" ? "\n" : sign === " " ? " " : "") + value;
    }
    return text + format.slice(position);
  };
}

/** Compiles a `--format`. As in git, a percent sign that starts no placeholder is plain text. There is no colour. */
export function compileFormat(format: string): Format {
  // The fields before any `%w`, and then each one's numbers and the fields that it wraps.
  const [plain = "", ...rest] = format.split(/%w(?<=(?<!%)(?:%%)*%w)\((\d{0,4}(?:,\d{0,4}){0,2})\)/);
  let whole = compileFields(plain);
  for (let index = 0; index < rest.length; index += 2) {
    const [width = 0, first = 0, others = 0] = rest[index]!.split(",").map(Number);
    const [before, inner] = [whole, compileFields(rest[index + 1]!)];
    whole = async (entry, settings) =>
      (await before(entry, settings)) + wrap(await inner(entry, settings), width, first, others);
  }
  return whole;
}
