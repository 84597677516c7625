import { ByteReader, collectBytes, MemoryFile, readRange, streamRange } from "@packwire/bytes";
import { openFile } from "@packwire/bytes/node";
import { describe, expect, test } from "vitest";
import { expectFailure } from "../../../test/support/properties.ts";
import { tempDir } from "../../../test/support/temp.ts";

describe.each([
  ["in memory", async () => new MemoryFile()],
  ["on disk", () => openFile(`${tempDir()}/\udcff`, "wx+")],
])("a file %s", (_, create) => {
  test("appends, overwrites, and refuses a read past its end", async () => {
    const file = await create();
    await file.write(Uint8Array.of(1, 2, 3));
    await file.write(Uint8Array.of(4));
    await file.write(Uint8Array.of(9), 1);
    expect(await collectBytes(streamRange(file))).toEqual(Uint8Array.of(1, 9, 3, 4));
    await expectFailure(readRange(file, 3, 2), "io");
    await file.close();
  });
});

test("a reader names where its data ended", async () => {
  const reader = new ByteReader(Uint8Array.of(255, 0, 0, 1, 7), "corrupt-pack", "the sample");
  expect(reader.uint32()).toBe(0xff000001);
  await expectFailure(() => reader.uint16(), "corrupt-pack", /the sample ends early at byte 5/);
});
