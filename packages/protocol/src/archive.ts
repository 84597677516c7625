import { GitError } from "@packwire/bytes";
import { type Packet, packetText, textPacket } from "@packwire/pktline";
import { FLUSH, linesOf, unexpected } from "./lines.ts";

// `git-upload-archive` advertises nothing and has no versions. The client sends the arguments of `git archive`. The
// server accepts them, and sends the archive in side-band.

const ARGUMENT = "argument ";
const REFUSAL = "NACK ";

/** Each argument has a packet to itself, and so may hold a line feed. */
export function encodeArchiveRequest(args: readonly string[]): Packet[] {
  if (args.some((argument) => argument.includes("\0")))
    throw new GitError("invalid-argument", "an argument for an archive cannot hold NUL");
  return [...args.map((argument) => textPacket(ARGUMENT + argument)), FLUSH];
}

export function decodeArchiveRequest(packets: readonly Packet[]): string[] {
  return linesOf(packets, "the archive request").map((line) => {
    if (!line.startsWith(ARGUMENT) || line.includes("\0")) throw unexpected(line, "the archive request");
    return line.slice(ARGUMENT.length);
  });
}

export function encodeArchiveAcceptance(): Packet[] {
  return [textPacket("ACK"), FLUSH];
}

/** For the first packet of the answer. A refusal has no flush after it. */
export function checkArchiveAcceptance(first: Packet): void {
  const line = packetText(first);
  if (line.startsWith(REFUSAL)) packetText({ type: "error", message: line.slice(REFUSAL.length) });
  if (line !== "ACK") throw unexpected(line, "the answer to an archive request");
}
