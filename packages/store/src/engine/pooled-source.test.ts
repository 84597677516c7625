import { readRange, toSource } from "@packwire/bytes";
import { expect, onTestFinished, test } from "vitest";
import { expectFailure } from "../../../../test/support/properties.ts";
import { PooledSource } from "./pooled-source.ts";

/** Files of one byte, which is their number. */
function files(count) {
  const open = new Set();
  const sources = Array.from({ length: count }, (_, number) => {
    async function reopen() {
      open.add(number);
      return { ...toSource(Uint8Array.of(number)), size: 1, close: async () => void open.delete(number) };
    }
    return new PooledSource(`file ${number}`, 1, reopen);
  });
  onTestFinished(() => Promise.all(sources.map((source) => source.close())));
  return { open, sources };
}

async function readAll(sources) {
  for (const [number, source] of sources.entries())
    expect([...(await readRange(source, 0, 1))]).toEqual([number]);
}

test("many files share few handles, and the last ones used keep theirs", async () => {
  const { open, sources } = files(250);
  await readAll(sources);
  await readAll(sources);
  expect([open.size, Math.min(...open)]).toEqual([96, 154]);
  await Promise.all(sources.map((source) => source.close()));
  expect(open.size).toBe(0);
});

test("files that are being worked on stay open, up to a higher bound", async () => {
  const { open, sources } = files(250);
  sources[0].isWanted = () => true;
  await readAll(sources);
  expect([open.size, open.has(0)]).toEqual([96, true]);
  for (const source of sources) source.isWanted = () => true;
  await readAll(sources);
  expect(open.size).toBe(144);
});

test("a file that has been replaced is not read", async () => {
  const source = new PooledSource("a.pack", 1, async () => toSource(new Uint8Array(2)));
  await expectFailure(readRange(source, 0, 1), "not-found", /a\.pack.* replaced/);
});
