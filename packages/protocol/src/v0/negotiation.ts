import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { type Packet, packetText, textPacket } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf, splitWord, unexpected, wireId } from "../lines.ts";

/** One round of the commits that a client has. It ends with a flush, or with `done` if it is the last. */
export interface Haves {
  readonly haves: readonly ObjectId[];
  readonly done: boolean;
}

const WHERE = "the negotiation";

export function encodeHaves({ haves, done }: Haves): Packet[] {
  return [...linePackets(keyed("have", haves)), done ? textPacket("done") : FLUSH];
}

export function decodeHaves(packets: readonly Packet[], hash: HashAlgorithm): Haves {
  const last = packets.at(-1);
  const done = last?.type === "data" && packetText(last) === "done";
  const haves = linesOf(done ? packets.with(-1, FLUSH) : packets, WHERE).map((line) => {
    const [keyword, id] = splitWord(line);
    if (keyword !== "have") throw unexpected(line, WHERE);
    return wireId(id, hash);
  });
  return { haves, done };
}

export type Acknowledgment =
  | { readonly type: "nak" }
  /** Without a status it is the server's last word before the pack. */
  | { readonly type: "ack"; readonly id: ObjectId; readonly status?: "continue" | "common" | "ready" };

export function encodeAcknowledgment(answer: Acknowledgment): Packet {
  return textPacket(
    answer.type === "nak" ? "NAK" : `ACK ${answer.id}${answer.status ? ` ${answer.status}` : ""}`,
  );
}

export function decodeAcknowledgment(packet: Packet, hash: HashAlgorithm): Acknowledgment {
  const line = packetText(packet);
  if (line === "NAK") return { type: "nak" };
  const [keyword, argument] = splitWord(line);
  const [id, status] = splitWord(argument);
  if (keyword === "ACK" && status === "") return { type: "ack", id: wireId(id, hash) };
  if (keyword === "ACK" && (status === "continue" || status === "common" || status === "ready")) {
    return { type: "ack", id: wireId(id, hash), status };
  }
  throw unexpected(line, WHERE);
}
