import { decodeText } from "@packwire/bytes";
import { decodeCommit } from "@packwire/object";
import { type HashAlgorithm, idLength, type ObjectId } from "@packwire/oid";

/** The part of a commit that a walk needs. */
export interface CommitNode {
  readonly id: ObjectId;
  readonly tree: ObjectId;
  /** None for a shallow commit. */
  readonly parents: readonly ObjectId[];
  /** The committer's, in seconds since 1970. */
  readonly time: number;
  /** From a commit graph. A commit reaches none whose generation is not lower. */
  readonly generation?: number;
}

const LINE_FEED = 0x0a;
const NOT_HEX = /* @__PURE__ */ Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(!/[0-9a-f]/.test(String.fromCharCode(byte))),
);
/** A walk takes the time only from a committer that comes right after the first author. */
const TIME = /^[^\n]*\n(?:parent [^\n]*\n)*author[^\n]*\ncommitter[^\n]*>[ \t\r]*(\d+)[^>\n]*\n/;

function startsWith(content: Uint8Array, at: number, word: string): boolean {
  for (let i = 0; i < word.length; i++) if (content[at + i] !== word.charCodeAt(i)) return false;
  return true;
}

/** From a line at `start` that reads `committer … > <time> <zone>`, with a zone of five characters. Otherwise -1. */
function usualTime(content: Uint8Array, start: number): number {
  const end = content.indexOf(LINE_FEED, start);
  let at = end - " +0000".length;
  if (at < start || !startsWith(content, start, "committer ") || content[at] !== 0x20) return -1;
  for (let zone = at + 1; zone < end; zone++) if (content[zone] === 0x3e) return -1;
  let time = 0;
  let scale = 1;
  for (; content[at - 1]! >= 0x30 && content[at - 1]! <= 0x39; scale *= 10)
    time += (content[--at]! - 0x30) * scale;
  return scale > 1 && scale < 1e15 && startsWith(content, at - 2, "> ") ? time : -1;
}

/** Whether lowercase hex digits come before each of the places from `first` to `last`. */
function areIds(content: Uint8Array, first: number, last: number, digits: number, stride: number): boolean {
  let faults = 0;
  for (let end = first; end <= last; end += stride)
    for (let at = end - digits; at < end; at++) faults |= NOT_HEX[content[at]!]!;
  return faults === 0;
}

/** Nearly every commit starts in the usual way, and only its ids are made into text. */
export function decodeNode(id: ObjectId, content: Uint8Array, hash: HashAlgorithm): CommitNode {
  const digits = idLength(hash) * 2;
  const treeEnd = "tree ".length + digits;
  const parentLine = "parent \n".length + digits;
  let end = treeEnd;
  while (startsWith(content, end, "\nparent ")) end += parentLine;
  const isUsual = startsWith(content, 0, "tree ") && startsWith(content, end, "\nauthor ");
  const time = isUsual ? usualTime(content, content.indexOf(LINE_FEED, end + 1) + 1) : -1;
  if (time >= 0 && areIds(content, treeEnd, end, digits, parentLine)) {
    const text = decodeText(content, 0, end);
    const parents: ObjectId[] = [];
    for (let last = treeEnd + parentLine; last <= end; last += parentLine)
      parents.push(text.slice(last - digits, last) as ObjectId);
    return { id, tree: text.slice("tree ".length, treeEnd) as ObjectId, parents, time };
  }
  const commit = decodeCommit(content, hash);
  return {
    id,
    tree: commit.tree,
    parents: commit.parents,
    time: Number(TIME.exec(decodeText(content))?.[1] ?? 0),
  };
}
