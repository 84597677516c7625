import { CapabilityList } from "@packwire/capabilities";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf, splitWord, unexpected, wireId } from "../lines.ts";
import { type Trimming, trimmingLines } from "../trimming.ts";
import { TrimmingReader } from "../trimming-reader.ts";

/** What a v0 or v1 client wants. With no wants it is a lone flush, which ends the connection. */
export interface UploadRequest extends Trimming {
  readonly wants: readonly ObjectId[];
  readonly capabilities: CapabilityList;
}

const WHERE = "the upload request";

export function encodeUploadRequest(request: UploadRequest): Packet[] {
  const wants = keyed("want", request.wants);
  if (wants.length === 0) return [FLUSH];
  wants[0] = [wants[0], ...request.capabilities.toArray()].join(" ");
  return [...linePackets([...wants, ...trimmingLines(request)]), FLUSH];
}

export function decodeUploadRequest(packets: readonly Packet[], hash: HashAlgorithm): UploadRequest {
  const wants: ObjectId[] = [];
  const trimming = new TrimmingReader(hash);
  let listed = "";
  for (const line of linesOf(packets, WHERE)) {
    const [keyword, argument] = splitWord(line);
    if (trimming.take(keyword, argument)) continue;
    if (keyword !== "want") throw unexpected(line, WHERE);
    const [id, rest] = splitWord(argument);
    if (wants.push(wireId(id, hash)) === 1) listed = rest;
  }
  return { wants, capabilities: CapabilityList.parse(listed, 0), ...trimming.value };
}
