import { encodeText, equalBytes } from "@packwire/bytes";
import { createDelta } from "@packwire/packfile";
import { expect, test } from "vitest";
import { craftPack } from "../pack-builder.ts";
import { mutateBytes } from "./bytes.ts";
import { mutatePackets } from "./packets.ts";
import { mutateDelta, mutatePack } from "./packs.ts";

test.each([
  ["no bytes", mutateBytes, new Uint8Array(0)],
  ["bytes", mutateBytes, encodeText("0 0")],
  ["no packets", mutatePackets, new Uint8Array(0)],
  ["packets", mutatePackets, encodeText("0009done\n0000")],
  ["a delta", mutateDelta, createDelta(encodeText("a"), encodeText("b"))],
  ["an empty pack", mutatePack, craftPack([])],
  ["a pack", mutatePack, craftPack([{ type: "blob", data: encodeText("a") }])],
])("every seed changes %s", (_, mutate, input) => {
  const seeds = Array.from({ length: 500 }, (_, seed) => seed);
  expect(seeds.filter((seed) => equalBytes(mutate(input, seed), input))).toEqual([]);
});
