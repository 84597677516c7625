import { collectBytes, concatBytes, decodeText, encodeText } from "@packwire/bytes";
import { anyBytes, anyChunking, anyDamage, anyText } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { gitBytes } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import {
  expectBytes,
  expectFailure,
  forAll,
  toArray,
  valueOrGitError,
} from "../../../test/support/properties.ts";
import {
  encodePacket,
  encodePackets,
  encodeSideBand,
  MAX_PAYLOAD_LENGTH,
  PacketDecoder,
  PacketReader,
  packetText,
  readSideBand,
  textPacket,
} from "./index.ts";

function decodeAll(chunks) {
  const decoder = new PacketDecoder();
  const packets = [];
  for (const chunk of chunks) {
    decoder.write(chunk);
    for (let packet = decoder.next(); packet; packet = decoder.next()) packets.push(packet);
  }
  decoder.finish();
  return packets;
}

const anyPacket = fc.oneof(
  fc.record({ type: fc.constant("data"), payload: anyBytes() }),
  fc.record({ type: fc.constant("error"), message: anyText() }),
  fc.record({ type: fc.constantFrom("flush", "delim", "response-end") }),
);
const advertisement = gitBytes(ordinaryHistory(), ["upload-pack", "--advertise-refs", "."]);

test("packets round-trip", () =>
  forAll(fc.array(anyPacket), (packets) => expect(decodeAll([encodePackets(packets)])).toEqual(packets)));

test("git's packets are read, and written back the same", () => {
  const packets = decodeAll([advertisement]);
  expect(packetText(packets[1])).toMatch(/^\w{40} refs\/heads\/main$/);
  expectBytes(encodePackets(packets), advertisement);
});

test("chunking changes nothing", () =>
  forAll(anyChunking(advertisement), (chunks) =>
    expectBytes(encodePackets(decodeAll(chunks)), advertisement),
  ));

test("damage gives an error, or packets of the same length", () =>
  forAll(anyDamage(advertisement), async (damaged) => {
    const packets = await valueOrGitError(() => decodeAll([damaged]));
    if (packets) expect(encodePackets(packets)).toHaveLength(damaged.length);
  }));

test.each(["0003", "fff1", "<!DO", "+005a", "00", "0009abc"])("%j is refused", (text) =>
  expectFailure(() => decodeAll([encodeText(text)]), "protocol"),
);

test("the longest payload fits, and no more", async () => {
  expect(decodeText(encodePacket({ type: "data", payload: new Uint8Array(MAX_PAYLOAD_LENGTH) }), 0, 4)).toBe(
    "fff0",
  );
  await expectFailure(
    () => encodePacket({ type: "data", payload: new Uint8Array(MAX_PAYLOAD_LENGTH + 1) }),
    "limit-exceeded",
  );
});

test("a reader throws ERR, and hands over what is unframed", async () => {
  await expectFailure(new PacketReader(encodeText("000fERR no\nway\n")).read(), "remote", /no\nway$/);
  const reader = new PacketReader([encodeText("0008NAK\nPA"), encodeText("CK")]);
  expect(packetText(await reader.read())).toBe("NAK");
  expect(decodeText(await collectBytes(reader.rest()))).toBe("PACK");
});

test.each([
  ["side-band", 1000],
  ["side-band-64k", 65520],
])("%s splits at %i bytes", async (mode, longest) => {
  const payload = Uint8Array.from({ length: 70_000 }, (_, index) => index);
  const progress = (bytes) => encodeSideBand({ channel: "progress", payload: bytes }, mode);
  const text = encodeText("50%\r\u00e9\nend");
  const wire = concatBytes([
    progress(text.subarray(0, 5)),
    encodeSideBand({ channel: "data", payload }, mode),
    progress(text.subarray(5)),
    encodeText("0000"),
  ]);
  expect(decodeAll([wire])[1].payload).toHaveLength(longest - 4);
  const messages = [];
  expectBytes(
    await collectBytes(readSideBand(new PacketReader(wire), (line) => messages.push(line))),
    payload,
  );
  expect(messages).toEqual(["50%\r", "\u00e9\n", "end"]);
});

test.each([
  ["\x03out of memory", "remote"],
  ["\x04", "protocol"],
  ["\x01no flush", "protocol"],
])("the side-band packet %j", (text, code) =>
  expectFailure(toArray(readSideBand(new PacketReader(encodePacket(textPacket(text))))), code),
);
