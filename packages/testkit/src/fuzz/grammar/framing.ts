import { concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { type Form, frame, type Production, productionsOf, type Variants, variantsOf } from "./draft.ts";
import { named, times } from "./values.ts";

type Reframe = (packets: Uint8Array[]) => Uint8Array[];

const reframing = (changes: Record<string, Reframe>): Variants =>
  variantsOf(changes, (reframe) => (draft) => ({ ...draft, reframe }));

const eachLine =
  (change: (text: string) => string): Reframe =>
  (packets) =>
    packets.map((packet) =>
      packet.length > 4 && packet.length < 60_000 ? frame(encodeText(change(decodeText(packet, 4)))) : packet,
    );

const MARKERS = named("0000", "0001", "0002", "0003", "0004");

const inserted = (place: (packets: Uint8Array[]) => number): Variants =>
  variantsOf(MARKERS, (marker) => (draft) => ({
    ...draft,
    reframe: (packets) => packets.toSpliced(place(packets), 0, encodeText(marker)),
  }));

/** Gives the first packet another length, and leaves its payload. */
const misstated =
  (digits: string): Reframe =>
  ([first = new Uint8Array(4), ...rest]) => [encodeText(digits), first.subarray(4), ...rest];

const padded =
  (length: number): Reframe =>
  (packets) =>
    packets.toSpliced(1, 0, frame(encodeText("agent=".padEnd(length - 4, "a"))));

const cut =
  (keep: (length: number) => number): Reframe =>
  (packets) => {
    const bytes = concatBytes(packets);
    return [bytes.subarray(0, keep(bytes.length))];
  };

const FRAMING: Record<string, Variants> = {
  "marker first": inserted(() => 0),
  "marker second": inserted(() => 1),
  "marker before the end": inserted(({ length }) => length - 1),
  "packet length": reframing({
    "not hex": misstated("zzzz"),
    "65,521": padded(65_521),
    "65,520": padded(65_520),
    "more than follows": misstated("fff0"),
    "upper case": (packets) =>
      packets.flatMap((packet) => [encodeText(decodeText(packet, 0, 4).toUpperCase()), packet.subarray(4)]),
    "65,535": padded(65_535),
    negative: misstated("-005"),
    "with a prefix": misstated("0x10"),
    "with spaces": misstated("  10"),
    "one byte": misstated("0005"),
  }),
  "line ends": reframing({
    none: eachLine((text) => text.replace(/\n$/, "")),
    CRLF: eachLine((text) => text.replace(/\n$/, "\r\n")),
    "two spaces": eachLine((text) => text.replace(" ", "  ")),
    "an ERR packet": (packets) => packets.toSpliced(1, 0, frame(encodeText("ERR x\n"))),
  }),
  "end of input": {
    ...reframing({
      "before the last packet": (packets) => packets.slice(0, -1),
      "inside a payload": cut(() => 9),
      "inside a length": cut(() => 2),
      "after one packet": (packets) => packets.slice(0, 1),
      "a byte early": cut((length) => length - 1),
      "at once": () => [],
      "after a flush alone": () => [encodeText("0000")],
      "after 1,000 flushes": () => times(1000, () => encodeText("0000")),
      "after garbage": (packets) => [...packets, encodeText("garbage")],
    }),
  },
};

/** The pkt-line layer, in each dialect. */
export function framingProductions(): Production[] {
  const withoutPack = variantsOf(FRAMING["end of input"]!, (edit) => (draft, random) => ({
    ...edit(draft, random),
    pack: undefined,
  }));
  return (["v2 fetch", "v0 fetch", "push"] satisfies Form[]).flatMap((form) =>
    productionsOf(form, { ...FRAMING, "end of input": withoutPack }),
  );
}
