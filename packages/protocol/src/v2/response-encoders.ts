import type { ByteStream } from "@packwire/bytes";
import type { Packet } from "@packwire/pktline";
import { textPacket } from "@packwire/pktline";
import { LineEncoder } from "../line-encoder.ts";
import { DELIM, FLUSH, keyed, linePackets, word } from "../lines.ts";
import { shallowUpdateLines } from "../shallow-update.ts";
import type { FetchResponse } from "./fetch-response.ts";
import type { ListedRef } from "./ls-refs.ts";

// What a server writes of protocol v2. It is apart from the client's half, which is all that a page loads.

function lineOf({ name, id, target, peeled }: ListedRef): string {
  const line = `${id ?? "unborn"} ${word(name)}`;
  if (!target && !peeled) return line;
  return `${line}${target ? ` symref-target:${word(target)}` : ""}${peeled ? ` peeled:${peeled}` : ""}`;
}

export function encodeLsRefsResponse(refs: readonly ListedRef[]): Packet[] {
  return [...linePackets(refs.map(lineOf)), FLUSH];
}

/** The bytes of `encodeLsRefsResponse`, for refs that come a batch at a time. */
export async function* streamLsRefsResponse(batches: AsyncIterable<readonly ListedRef[]>): ByteStream {
  const encoder = new LineEncoder();
  for await (const refs of batches) {
    encoder.add(refs.map(lineOf));
    if (encoder.isFull) yield encoder.take();
  }
  yield encoder.finish();
}

export function encodeFetchResponse({
  acknowledgments,
  shallowInfo,
  wantedRefs,
  packfileUris,
  packFollows,
}: FetchResponse): Packet[] {
  const sections: string[][] = [];
  if (acknowledgments) {
    const { common, ready } = acknowledgments;
    sections.push([
      "acknowledgments",
      ...(common.length > 0 ? keyed("ACK", common) : ["NAK"]),
      ...(ready ? ["ready"] : []),
    ]);
  }
  if (shallowInfo) sections.push(["shallow-info", ...shallowUpdateLines(shallowInfo)]);
  if (wantedRefs) sections.push(["wanted-refs", ...wantedRefs.map(({ id, name }) => `${id} ${name}`)]);
  if (packfileUris)
    sections.push(["packfile-uris", ...packfileUris.map(({ checksum, uri }) => `${checksum} ${uri}`)]);
  const packets = sections.flatMap((lines) => [...linePackets(lines), DELIM]);
  return packFollows ? [...packets, textPacket("packfile")] : [...packets.slice(0, -1), FLUSH];
}
