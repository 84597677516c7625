import { GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, isId, type ObjectId } from "@packwire/oid";
import { type Packet, packetText, textPacket } from "@packwire/pktline";

export const FLUSH: Packet = { type: "flush" };
export const DELIM: Packet = { type: "delim" };

export function unexpected(line: string, where: string): GitError {
  return new GitError("protocol", `unexpected line: ${quote(line)} in ${where}`);
}

/** The lines of a message that ends with a flush. */
export function linesOf(packets: readonly Packet[], where: string): string[] {
  const lines = packets.slice(0, -1).map(packetText);
  const last = packets.at(-1);
  if (last?.type === "error") packetText(last);
  if (last?.type !== "flush") throw new GitError("protocol", `${where} does not end with a flush`);
  return lines;
}

/** A value with a line feed or NUL in it would be read back as something else. */
export function oneLine(text: string): string {
  if (/[\n\0]/.test(text)) throw new GitError("invalid-argument", `cannot send ${quote(text)} as one line`);
  return text;
}

export function linePackets(lines: readonly string[]): Packet[] {
  return lines.map((line) => textPacket(oneLine(line)));
}

/** A value that is followed by others on its line. */
export function word(text: string): string {
  if (/^[^ \n\0]+$/.test(text)) return text;
  throw new GitError("invalid-argument", `cannot send ${quote(text)} as one word`);
}

/** The first word, and what follows its space. */
export function splitWord(line: string): [word: string, rest: string] {
  const space = line.indexOf(" ");
  return space < 0 ? [line, ""] : [line.slice(0, space), line.slice(space + 1)];
}

/** Ids are sent in lower case, but have to be read in either. */
export function wireId(text: string, hash: HashAlgorithm): ObjectId {
  const id = text.toLowerCase();
  if (isId(id, hash)) return id;
  throw new GitError("protocol", `expected a ${hash} id, but got ${quote(text)}`);
}

/** A line for each value, after its keyword. */
export function keyed(keyword: string, values: readonly (string | number | undefined)[] = []): string[] {
  return values.flatMap((value) => (value === undefined ? [] : [`${keyword} ${value}`]));
}
