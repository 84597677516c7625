// SWHIDs with their context, by chapters 4 and 6 of the SWHID specification.

import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { parseSwhidCore, SWHID_TYPES, type SwhidType } from "../gitoid-uri.ts";
import type { ObjectId } from "../id.ts";

/** Both ends count. Lines are numbered from 1, and bytes from 0. */
interface Range {
  readonly start: number;
  readonly end?: number;
}

/** A Software Heritage id. Without qualifiers, a SHA-1 `Gitoid` is one. */
export interface Swhid {
  readonly type: SwhidType;
  readonly id: ObjectId;
  /** The URL at which it was found. */
  readonly origin?: string;
  /** The snapshot of `origin` that had it. */
  readonly visit?: Pick<Swhid, "type" | "id">;
  /** What `path` starts from: anything but a blob. */
  readonly anchor?: Pick<Swhid, "type" | "id">;
  /** Starts with `/`. */
  readonly path?: string;
  /** A part of a blob. */
  readonly lines?: Range;
  readonly bytes?: Range;
}

const ANCHORS: readonly SwhidType[] = ["tree", "commit", "tag", "snapshot"];
const TYPES: readonly SwhidType[] = ["blob", ...ANCHORS];

/** What an IRI cannot hold, with `%` and `;`. A path cannot hold the marks that would end it either. */
const UNFIT_IN_URL = /[^\w\-.~!$&'()*+,=:@/?#[\]\u{a0}-\u{d7ff}\u{f900}-\u{fdcf}\u{10000}-\u{dfffd}]|\s/gu;
const UNFIT_IN_PATH = new RegExp(`${UNFIT_IN_URL.source}|[?#[\\]]`, "gu");

const escaped = (text: string, unfit: RegExp): string =>
  text.replace(unfit, (character) =>
    Array.from(encodeText(character), (byte) => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`).join(
      "",
    ),
  );

const unescaped = (text: string): string =>
  text.replace(/(?:%[\da-f]{2})+/gi, (run) =>
    decodeText(Uint8Array.from(run.slice(1).split("%"), (hex) => Number.parseInt(hex, 16))),
  );

const formatRange = ({ start, end }: Range): string => (end === undefined ? `${start}` : `${start}-${end}`);

/** The qualifiers that mean nothing as they are combined, each with the reason. */
function misplaced({ type, origin, visit, anchor, path, lines, bytes }: Swhid): Map<string, string> {
  const found = new Map<string, string>();
  if (visit && origin === undefined) found.set("visit", "needs an origin");
  if (anchor && path === undefined) found.set("anchor", "needs a path");
  if (lines && bytes) found.set("lines", "cannot stand beside bytes");
  if (lines && type !== "blob") found.set("lines", "is only for a content");
  if (bytes && type !== "blob") found.set("bytes", "is only for a content");
  return found;
}

function readQualifier(key: string, value: string, invalid: (problem: string) => GitError): unknown {
  if (key === "visit" || key === "anchor")
    return parseSwhidCore(value, key === "visit" ? ["snapshot"] : ANCHORS);
  if (key === "origin" || key === "path") {
    const text = unescaped(value);
    if ((key === "path" ? /^\// : /^[a-z][a-z\d+.-]*:/i).test(text)) return text;
    throw invalid(`its ${key} ${quote(text)} is not ${key === "path" ? "absolute" : "a URL"}`);
  }
  if (key !== "lines" && key !== "bytes") throw invalid(`${quote(key)} is not a qualifier`);
  const [, start, end] = /^(\d{1,15})(?:-(\d{1,15}))?$/.exec(value) ?? [];
  if (Number(start) >= Number(key === "lines") && Number(end ?? start) >= Number(start))
    return { start: Number(start), ...(end && { end: Number(end) }) };
  throw invalid(`${quote(value)} is not a range of ${key}`);
}

/** Reads any SWHID. As the specification asks, a qualifier that means nothing where it stands is left out. */
export function parseQualifiedSwhid(text: string): Swhid {
  const invalid = (problem: string): GitError =>
    new GitError("invalid-id", `${quote(text)} is not a SWHID: ${problem}`);
  const [core = "", ...pairs] = text.trim().split(";");
  const identified = parseSwhidCore(core, TYPES);
  const qualifiers = new Map<string, unknown>();
  for (const pair of pairs) {
    const [key = "", value = ""] = pair.split(/=(.*)/s);
    if (qualifiers.has(key)) throw invalid(`it has ${key} twice`);
    qualifiers.set(key, readQualifier(key, value, invalid));
  }
  const whole = (): Swhid => ({ ...identified, ...Object.fromEntries(qualifiers) });
  for (const key of misplaced(whole()).keys()) qualifiers.delete(key);
  return whole();
}

/** Writes the qualifiers in their canonical order, so that ids of the same thing in the same context are equal strings. */
export function formatQualifiedSwhid(swhid: Swhid): string {
  for (const [key, problem] of misplaced(swhid))
    throw new GitError("invalid-argument", `the qualifier ${key} ${problem}`);
  const { origin, visit, anchor, path, lines, bytes } = swhid;
  const core = ({ type, id }: Swhid): string => `swh:1:${SWHID_TYPES[type]}:${id}`;
  const qualifiers = Object.entries({
    origin: origin && escaped(origin, UNFIT_IN_URL),
    visit: visit && core(visit),
    anchor: anchor && core(anchor),
    path: path && escaped(path, UNFIT_IN_PATH),
    lines: lines && formatRange(lines),
    bytes: bytes && formatRange(bytes),
  }).flatMap(([key, value]) => (value === undefined ? [] : `;${key}=${value}`));
  const text = core(swhid) + qualifiers.join("");
  // What could not be read back is not written.
  parseQualifiedSwhid(text);
  return text;
}
