import { concatBytes, encodeText } from "@packwire/bytes";
import type { ProtocolVersion } from "@packwire/capabilities";
import { MAX_PAYLOAD_LENGTH } from "@packwire/pktline";
import type { Random } from "../../mutators/random.ts";
import type { Dialect } from "../reply.ts";
import { DELIMITER, FLUSH, type FuzzRequest, type Line } from "../request.ts";

/** A request in parts, any of which can be made odd before it is encoded. */
export interface Draft {
  readonly dialect: Dialect;
  readonly version: ProtocolVersion;
  /** In v2. */
  readonly command?: string;
  readonly capabilities: readonly string[];
  /** In v2, the arguments. Otherwise the lines before the first flush. */
  readonly lines: readonly string[];
  /** What follows the first flush: v0's negotiation, or a push's options. */
  readonly after: readonly Line[];
  readonly pack?: Uint8Array;
  /** Changes the encoded packets. */
  readonly reframe?: (packets: Uint8Array[]) => Uint8Array[];
}

/** The requests that an oddity is put into. */
export type Form = "v0 fetch" | "v2 fetch" | "ls-refs" | "object-info" | "bundle-uri" | "push";
export type Edit = (draft: Draft, random: Random) => Draft;
export type Variants = Record<string, Edit>;

/** A part of the grammar and its variants, the most telling first. */
export interface Production {
  readonly form: Form;
  readonly name: string;
  readonly variants: Variants;
}

export const productionsOf = (form: Form, parts: Record<string, Variants>): Production[] =>
  Object.entries(parts).map(([name, variants]) => ({ form, name, variants }));

export function variantsOf<Value>(values: Record<string, Value>, edit: (value: Value) => Edit): Variants {
  return Object.fromEntries(Object.entries(values).map(([label, value]) => [label, edit(value)]));
}

export const keywordOf = (line: Line): string => /^[^ =]*/.exec(String(line))![0];

/** Puts these capabilities in place of any with their names. */
export function withCapabilities(draft: Draft, ...words: string[]): Draft {
  const names = new Set(words.map(keywordOf));
  return {
    ...draft,
    capabilities: [...draft.capabilities.filter((word) => !names.has(keywordOf(word))), ...words],
  };
}

export function without(draft: Draft, ...keywords: string[]): Draft {
  const keeps = (line: Line): boolean => !keywords.includes(keywordOf(line));
  const { capabilities, lines, after } = draft;
  return {
    ...draft,
    capabilities: capabilities.filter(keeps),
    lines: lines.filter(keeps),
    after: after.filter(keeps),
  };
}

const ORDER = [
  "want",
  "want-ref",
  "shallow",
  "deepen",
  "deepen-since",
  "deepen-not",
  "filter",
  "have",
  "done",
];

/** Adds arguments where the grammar has them, with the capabilities that v0 needs for them. */
export function withLines(draft: Draft, added: readonly string[]): Draft {
  const rank = (line: string): number => ORDER.indexOf(keywordOf(line));
  const sorted = (lines: readonly string[]): string[] => lines.toSorted((a, b) => rank(a) - rank(b));
  if (draft.dialect !== "v0") return { ...draft, lines: sorted([...draft.lines, ...added]) };
  const isLate = (line: string): boolean => rank(line) >= ORDER.indexOf("have");
  const needed = ["deepen-since", "deepen-not", "filter"].filter((name) =>
    added.some((line) => keywordOf(line) === name),
  );
  return {
    ...withCapabilities(draft, ...needed),
    lines: sorted([...draft.lines, ...added.filter((line) => !isLate(line))]),
    after: [...added.filter(isLate), ...draft.after],
  };
}

/** A flag is a capability in v0, and an argument in v2. */
export const withFlag = (draft: Draft, flag: string): Draft =>
  draft.dialect === "v2" ? withLines(without(draft, flag), [flag]) : withCapabilities(draft, flag);

/** Frames any payload, even one that is too long. */
export function frame(payload: Uint8Array, length: number = payload.length + 4): Uint8Array {
  return concatBytes([encodeText(length.toString(16).padStart(4, "0")), payload]);
}

/** A line that is too long is cut to the longest packet. */
export function encodeLine(line: Line): Uint8Array {
  if (typeof line === "number") return encodeText(`000${line}`);
  return frame(encodeText(`${line}\n`).subarray(0, MAX_PAYLOAD_LENGTH));
}

function linesOf({ dialect, command, capabilities, lines, after }: Draft): Line[] {
  if (dialect === "v2") return [`command=${command}`, ...capabilities, DELIMITER, ...lines, FLUSH, ...after];
  const first = dialect === "v0" ? 0 : lines.findIndex((line) => keywordOf(line) !== "shallow");
  const listed = (dialect === "v0" ? "" : "\0") + capabilities.map((word) => ` ${word}`).join("");
  return [...lines.map((line, index) => (index === first ? line + listed : line)), FLUSH, ...after];
}

export function encodeDraft(draft: Draft): FuzzRequest {
  const { dialect, version, pack, reframe = (packets) => packets } = draft;
  return {
    service: dialect === "push" ? "git-receive-pack" : "git-upload-pack",
    version,
    bytes: concatBytes([...reframe(linesOf(draft).map(encodeLine)), ...(pack ? [pack] : [])]),
  };
}
