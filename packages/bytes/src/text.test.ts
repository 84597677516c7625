import { anyBytes, anyText } from "@packwire/testkit";
import { expect, test } from "vitest";
import { expectBytes, forAll } from "../../../test/support/properties.ts";
import { compareText, decodeText, encodeText, escapeControls, quote } from "./index.ts";

test("any bytes come back from their text", () =>
  forAll(anyBytes(), (bytes) => expect(encodeText(decodeText(bytes))).toEqual(bytes)));

test.each([
  ["efbbbf61", "\ufeffa"],
  ["efbfbd", "\ufffd"],
  ["f09f8cb1", "\u{1f331}"],
  ["f09f9280", "\u{1f480}"],
  ["e9", "\udce9"],
  ["c080", "\udcc0\udc80"],
  ["eda080", "\udced\udca0\udc80"],
  ["f4908080", "\udcf4\udc90\udc80\udc80"],
  ["e28241", "\udce2\udc82A"],
])("%s is %j", (hex, text) => {
  expect(decodeText(Buffer.from(hex, "hex"))).toBe(text);
  expect(Buffer.from(encodeText(text)).toString("hex")).toBe(hex);
});

test("text sorts as its bytes do", async () => {
  expect(compareText("\uff5e", "\u{1f331}")).toBeLessThan(0);
  await forAll(anyText(), anyText(), anyText(), (start, a, b) => {
    const [x, y] = [start + a, start + b];
    expect(Math.sign(compareText(x, y))).toBe(Buffer.compare(encodeText(x), encodeText(y)));
  });
});

test("outside text cannot steer a terminal, or flood it", () => {
  expect(escapeControls("a\x1b[2J\x9b\udcff\u00e9\n")).toBe("a\\x1b[2J\\x9b\\xff\u00e9\\x0a");
  expect(quote("x".repeat(10_000)).length).toBeLessThan(400);
});

test("a megabyte of bytes that are not UTF-8 comes back whole", () => {
  const bytes = Uint8Array.from({ length: 2 ** 20 }, (_, index) => (index % 3 ? 0xff : 0x41));
  expectBytes(encodeText(decodeText(bytes)), bytes);
});
