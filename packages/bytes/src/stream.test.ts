import { Readable } from "node:stream";
import { checkpoint, collectBytes, toByteStream } from "@packwire/bytes";
import { expect, test, vi } from "vitest";
import { expectFailure, toArray } from "../../../test/support/properties.ts";

const chunks = () => [Uint8Array.of(1), new Uint8Array(0), Buffer.of(2, 3)];

test.each([
  ["an array", chunks],
  ["a Node stream", () => Readable.from(chunks())],
  ["a web stream", () => ReadableStream.from(chunks())],
])("%s gives plain, non-empty chunks", async (_, make) => {
  expect(await toArray(toByteStream(make()))).toStrictEqual([Uint8Array.of(1), Uint8Array.of(2, 3)]);
});

test("leaving early cancels a web stream", async () => {
  const cancel = vi.fn();
  const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(9)), cancel });
  await expectFailure(collectBytes(endless, { maxSize: 100 }), "limit-exceeded", /maxSize \(100\)/);
  expect(cancel).toHaveBeenCalledOnce();
});

test.each([["text"], [["text"]], [null]])("%j is not bytes", (input) =>
  expectFailure(collectBytes(input), "invalid-argument"),
);

test("a busy loop still hears of an abort", async () => {
  const signal = AbortSignal.timeout(1);
  const error = await expectFailure(async () => {
    for (;;) await checkpoint(signal);
  }, "aborted");
  expect(error.cause).toBe(signal.reason);
});
