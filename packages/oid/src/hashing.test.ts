import { anyChunking } from "@packwire/testkit";
import { describe, expect, test } from "vitest";
import { gitInit, writeObject } from "../../../test/support/git.ts";
import { expectFailure, forAll } from "../../../test/support/properties.ts";
import { hashAlgorithms, hashObject, hashObjectStream, objectTypes } from "./index.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  test("ids are git's", () => {
    const repository = gitInit(hash);
    for (const [index, type] of objectTypes.entries()) {
      const content = new Uint8Array([0, 55, 131_060, 200_000][index]).fill(index + 200);
      expect(hashObject(type, content, hash)).toBe(writeObject(repository, type, content));
    }
  });

  test("chunking changes nothing", () => {
    const content = Uint8Array.from({ length: 300 }, (_, index) => index);
    return forAll(anyChunking(content), async (chunks) =>
      expect(await hashObjectStream("blob", 300, chunks, hash)).toBe(hashObject("blob", content, hash)),
    );
  });

  test.each([2, 4])("three bytes are not %i", (size) =>
    expectFailure(
      hashObjectStream("blob", size, new Uint8Array(3), hash),
      "invalid-argument",
      /said to have/,
    ),
  );
});

test("a wrong argument is not hashed", async () => {
  await expectFailure(() => hashObject("blob", "text", "sha1"), "invalid-argument");
  await expectFailure(() => hashObject("file", new Uint8Array(0), "sha1"), "invalid-argument");
  await expectFailure(() => hashObject("blob", new Uint8Array(0), "md5"), "unsupported");
});
