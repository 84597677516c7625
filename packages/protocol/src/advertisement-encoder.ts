import type { ByteStream } from "@packwire/bytes";
import { zeroId } from "@packwire/oid";
import { type Packet, textPacket } from "@packwire/pktline";
import { type AdvertisedRef, type Advertisement, hashOf, NO_REF } from "./advertisement.ts";
import { LineEncoder } from "./line-encoder.ts";
import { FLUSH, keyed, linePackets, word } from "./lines.ts";

function linesFor(refs: readonly AdvertisedRef[]): string[] {
  const lines: string[] = [];
  for (const { name, id, peeled } of refs) {
    lines.push(`${id} ${word(name)}`);
    if (peeled) lines.push(`${peeled} ${name}^{}`);
  }
  return lines;
}

/** What comes before the second ref. */
function opening(
  { version, capabilities }: Omit<Advertisement, "refs">,
  first: string | undefined,
): string[] {
  const line = `${first ?? `${zeroId(hashOf(capabilities))} ${NO_REF}`}\0${capabilities}`;
  return version === 1 ? ["version 1", line] : [line];
}

export function encodeAdvertisement(advertisement: Advertisement): Packet[] {
  const { version, capabilities, refs, shallow } = advertisement;
  if (version === 2) return [...linePackets(["version 2", ...capabilities.toArray()]), FLUSH];
  const [first, ...rest] = linesFor(refs);
  return [
    ...opening(advertisement, first).map(textPacket),
    ...linePackets([...rest, ...keyed("shallow", shallow)]),
    FLUSH,
  ];
}

/** The bytes of `encodeAdvertisement` in v0 or v1, for refs that come a batch at a time. */
export async function* streamAdvertisement(
  advertisement: Omit<Advertisement, "refs">,
  batches: AsyncIterable<readonly AdvertisedRef[]>,
): ByteStream {
  const encoder = new LineEncoder();
  let isOpen = false;
  for await (const refs of batches) {
    const lines = linesFor(refs);
    if (lines.length === 0) continue;
    if (!isOpen) lines.splice(0, 1, ...opening(advertisement, lines[0]));
    isOpen = true;
    encoder.add(lines);
    if (encoder.isFull) yield encoder.take();
  }
  if (!isOpen) encoder.add(opening(advertisement, undefined));
  encoder.add(keyed("shallow", advertisement.shallow));
  yield encoder.finish();
}
