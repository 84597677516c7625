import { concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { encodePacket, MAX_PACKET_LENGTH } from "@packwire/pktline";
import { splitPackets } from "../mutators/packets.ts";

/** Drops ever smaller runs of pieces, for as long as the failure stays. */
export async function shrinkList<Piece>(
  start: readonly Piece[],
  stillFails: (pieces: readonly Piece[]) => Promise<boolean>,
): Promise<readonly Piece[]> {
  let pieces = start;
  for (let run = Math.ceil(pieces.length / 2); run >= 1; run = Math.floor(run / 2)) {
    for (let at = 0; at < pieces.length; ) {
      const fewer = pieces.toSpliced(at, run);
      if (await stillFails(fewer)) pieces = fewer;
      else at += run;
    }
  }
  return pieces;
}

/** Shrinks a pkt-line stream. First whole packets go, then the words of each, then the bytes after the last. */
export async function shrinkPackets(
  bytes: Uint8Array,
  stillFails: (bytes: Uint8Array) => Promise<boolean>,
): Promise<Uint8Array> {
  const { packets: all, rest } = splitPackets(bytes);
  let packets = await shrinkList(all, (fewer) => stillFails(concatBytes([...fewer, rest])));
  for (const index of packets.keys()) {
    const reworded = (words: readonly string[]): Uint8Array[] =>
      packets.with(index, encodePacket({ type: "data", payload: encodeText(words.join(" ")) }));
    const words = decodeText(packets[index]!, 4).split(" ");
    const kept =
      words.length > 1 && packets[index]!.length <= MAX_PACKET_LENGTH
        ? await shrinkList(words, (fewer) => stillFails(concatBytes([...reworded(fewer), rest])))
        : words;
    if (kept.length < words.length) packets = reworded(kept);
  }
  const blocks = Array.from({ length: 16 }, (_, part) =>
    rest.subarray((rest.length * part) >> 4, (rest.length * (part + 1)) >> 4),
  ).filter(({ length }) => length > 0);
  return concatBytes([
    ...packets,
    ...(await shrinkList(blocks, (fewer) => stillFails(concatBytes([...packets, ...fewer])))),
  ]);
}
