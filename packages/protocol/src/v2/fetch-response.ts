import { GitError } from "@packwire/bytes";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { type Packet, type PacketReader, packetText } from "@packwire/pktline";
import { DELIM, splitWord, unexpected, wireId } from "../lines.ts";
import { parseShallowUpdate, type ShallowUpdate } from "../trimming.ts";

/** The answer to a fetch command, up to its pack. */
export interface FetchResponse {
  /** Absent if the client said `done`. */
  readonly acknowledgments?: { readonly common: readonly ObjectId[]; readonly ready: boolean };
  readonly shallowInfo?: ShallowUpdate;
  readonly wantedRefs?: readonly { readonly name: string; readonly id: ObjectId }[];
  /** Packs to download, which hold what the one that follows leaves out. Each ends in its `checksum`. */
  readonly packfileUris?: readonly { readonly checksum: string; readonly uri: string }[];
  /** If so, the pack comes next, in side-band packets up to a flush. */
  readonly packFollows: boolean;
}

const WHERE = "the fetch response";

export function decodeFetchResponse(packets: readonly Packet[], hash: HashAlgorithm): FetchResponse {
  const sections: string[][] = [[]];
  const last = packets.at(-1);
  for (const packet of last?.type === "flush" ? packets.slice(0, -1) : packets) {
    if (packet.type === "delim") sections.push([]);
    else sections.at(-1)!.push(packetText(packet));
  }
  const take = (name: string): string[] | undefined =>
    sections[0]?.[0] === name ? sections.shift()!.slice(1) : undefined;
  const acknowledgments = take("acknowledgments");
  const shallowInfo = take("shallow-info");
  const wantedRefs = take("wanted-refs");
  const packfileUris = take("packfile-uris");
  const packFollows = last?.type !== "flush";
  if (packFollows && take("packfile")?.length !== 0)
    throw new GitError("protocol", `${WHERE} ends with neither a pack nor a flush`);
  if (sections[0]?.[0] !== undefined) throw unexpected(sections[0][0], WHERE);
  return {
    ...(acknowledgments && { acknowledgments: parseAcknowledgments(acknowledgments, hash) }),
    ...(shallowInfo && { shallowInfo: parseShallowUpdate(shallowInfo, hash) }),
    ...(wantedRefs && {
      wantedRefs: wantedRefs.map(splitWord).map(([id, name]) => ({ name, id: wireId(id, hash) })),
    }),
    ...(packfileUris && {
      packfileUris: packfileUris.map(splitWord).map(([id, uri]) => ({ checksum: wireId(id, hash), uri })),
    }),
    packFollows,
  };
}

function parseAcknowledgments(
  lines: readonly string[],
  hash: HashAlgorithm,
): { common: ObjectId[]; ready: boolean } {
  const common = lines
    .filter((line) => line !== "NAK" && line !== "ready")
    .map((line) => {
      const [keyword, id] = splitWord(line);
      if (keyword !== "ACK") throw unexpected(line, WHERE);
      return wireId(id, hash);
    });
  return { common, ready: lines.includes("ready") };
}

/** Reads up to the end of the response or the start of its pack. */
export async function readFetchResponse(
  reader: Pick<PacketReader, "read">,
  hash: HashAlgorithm,
): Promise<FetchResponse> {
  const packets: Packet[] = [];
  for (;;) {
    const packet = await reader.read();
    const startsSection = (packets.at(-1) ?? DELIM).type === "delim";
    packets.push(packet);
    if (packet.type === "flush" || (startsSection && packetText(packet) === "packfile"))
      return decodeFetchResponse(packets, hash);
  }
}
