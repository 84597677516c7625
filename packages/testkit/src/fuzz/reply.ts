import { concatBytes, decodeText, quote } from "@packwire/bytes";
import { MAX_PACKET_LENGTH } from "@packwire/pktline";
import { splitPackets } from "../mutators/packets.ts";
import type { KnownObjects } from "./known-objects.ts";
import { type PackReading, readPack } from "./pack-reading.ts";
import { FLUSH, type Line, lineOf } from "./request.ts";

/** A server's answer to one command. It is read without regard to what was asked, which may make no sense. */
export interface Reply {
  /** Everything but the pack, progress and errors. A push's report is taken out of its side-band. */
  readonly lines: Line[];
  /** From an `ERR` packet or band 3. */
  error?: string;
  progress: string;
  /** The longest packet of the side-band, or 0 if it was not used. */
  longest: number;
  /** How many lines came outside the side-band. */
  plainLines: number;
  endsInFlush: boolean;
  packBytes?: Uint8Array;
  pack?: PackReading;
  /** It ends inside a packet. */
  isCut?: boolean;
  /** Why it is not a stream of packets. */
  garbled?: string;
}

export type Dialect = "v0" | "v2" | "push";

function noteRest(reply: Reply, rest: Uint8Array): void {
  if (rest.length === 0) return;
  if (/^([0-9a-f]{1,4}|P|PA|PAC)$/i.test(decodeText(rest.subarray(0, 4)))) reply.isCut = true;
  else reply.garbled = `${quote(decodeText(rest.subarray(0, 40)))} is not a packet`;
}

function readReply(packets: readonly Uint8Array[], rest: Uint8Array, dialect: Dialect): Reply {
  const endsInFlush = packets.at(-1)?.length === 4 && lineOf(packets.at(-1)!) === FLUSH;
  const reply: Reply = { lines: [], progress: "", longest: 0, plainLines: 0, endsInFlush };
  const data: Uint8Array[] = [];
  // With `sideband-all`, v2's lines are on band 1 too.
  let isData = dialect !== "v2";
  function addLine(line: Line): void {
    if (line === 3) reply.garbled = "a packet has the length 3";
    if (typeof line === "string" && line.startsWith("ERR ")) reply.error ??= line.slice(4);
    else reply.lines.push(line);
    isData ||= line === "packfile";
  }
  for (const packet of packets) {
    const band = packet[4] ?? 0;
    if (packet.length > MAX_PACKET_LENGTH) reply.garbled = `a packet has the length ${packet.length}`;
    if (band < 1 || band > 3) {
      const line = lineOf(packet);
      if (typeof line === "string") reply.plainLines++;
      if (line !== FLUSH || dialect === "v0") addLine(line);
      continue;
    }
    reply.longest = Math.max(reply.longest, packet.length);
    if (band === 3) reply.error ??= decodeText(packet, 5).trim();
    else if (band === 2) reply.progress += decodeText(packet, 5);
    else if (isData) data.push(packet.subarray(5));
    else addLine(decodeText(packet, 5).replace(/\n$/, ""));
  }
  const banded = concatBytes(data);
  if (dialect === "push") {
    const report = splitPackets(banded);
    const lines = report.packets.map(lineOf);
    for (const line of lines) if (line !== FLUSH) addLine(line);
    if (lines.length > 0 && lines.at(-1) !== FLUSH) reply.endsInFlush = false;
    noteRest(reply, report.rest);
  } else if (banded.length > 0) reply.packBytes = banded;
  if (dialect === "v0" && !reply.packBytes && decodeText(rest.subarray(0, 4)) === "PACK")
    reply.packBytes = rest;
  else noteRest(reply, rest);
  return reply;
}

/** In v2 a flush ends each reply. Otherwise there is one. An empty stream gives one empty reply. */
export async function readReplies(
  bytes: Uint8Array,
  dialect: Dialect,
  known: KnownObjects,
): Promise<Reply[]> {
  const { packets, rest } = splitPackets(bytes);
  const groups: Uint8Array[][] = [[]];
  for (const [index, packet] of packets.entries()) {
    groups.at(-1)!.push(packet);
    const isLast = index === packets.length - 1 && rest.length === 0;
    if (dialect === "v2" && !isLast && packet.length === 4 && lineOf(packet) === FLUSH) groups.push([]);
  }
  const replies = groups.map((group) =>
    readReply(group, group === groups.at(-1) ? rest : new Uint8Array(0), dialect),
  );
  for (const reply of replies) if (reply.packBytes) reply.pack = await readPack(reply.packBytes, known);
  return replies;
}

export const textLines = ({ lines }: Reply): string[] => lines.filter((line) => typeof line === "string");

/** What follows a keyword, on each line that starts with it. */
export const valuesAfter = (reply: Reply, keyword: string): string[] =>
  textLines(reply).flatMap((line) =>
    line.startsWith(`${keyword} `) ? [line.slice(keyword.length + 1)] : [],
  );
