import { readFileSync, writeFileSync } from "node:fs";
import { compareText } from "@packwire/bytes";
import { hashAlgorithms, idLength } from "@packwire/oid";
import { anyDamage, anyId, anyText, sealPack } from "@packwire/testkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { git, gitInit } from "../../../test/support/git.ts";
import { expectBytes, expectFailure, forAll, valueOrGitError } from "../../../test/support/properties.ts";
import { writeFiles } from "../../../test/support/temp.ts";
import { decodeDircache, encodeDircache } from "./index.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  function madeByGit(...commands) {
    const repository = gitInit(hash);
    writeFiles(repository, { a: "a", "long/b": "b", "long/c/d": "d", "z/\u00e9": "e" });
    git(repository, ["add", "."]);
    git(repository, ["write-tree"]);
    writeFiles(repository, { "z/later": "" });
    for (const command of commands) git(repository, command.split(" "));
    return { repository, file: new Uint8Array(readFileSync(`${repository}/.git/index`)) };
  }

  test("entries round-trip", () => {
    const path = fc
      .tuple(fc.constantFrom("", "x".repeat(200), "y".repeat(5000)), anyText("\0", 1))
      .map((parts) => parts.join(""));
    const entry = fc.record({
      path,
      mode: fc.constantFrom(0o100644, 0o160000),
      id: anyId(hash),
      stage: fc.nat(3),
      assumeValid: fc.boolean(),
      skipWorktree: fc.boolean(),
      intentToAdd: fc.boolean(),
    });
    return forAll(
      fc.uniqueArray(entry, { selector: ({ path }) => path }),
      fc.constantFrom(2, 4),
      (entries, version) =>
        expect(decodeDircache(encodeDircache({ version, entries }, hash), hash).entries).toMatchObject(
          entries.toSorted((a, b) => compareText(a.path, b.path)),
        ),
    );
  });

  test.each([
    [2, []],
    [3, ["add -N z/later", "update-index --skip-worktree a"]],
    [4, ["update-index --index-version 4"]],
  ])("git's version %i is written back byte for byte", (version, commands) => {
    const { repository, file } = madeByGit(...commands);
    const index = decodeDircache(file, hash);
    expect(index.version).toBe(version);
    expect(
      index.entries
        .map(({ mode, id, stage, path }) => `${mode.toString(8)} ${id} ${stage}\t${path}\0`)
        .join(""),
    ).toBe(git(repository, ["ls-files", "-sz"]));
    expectBytes(encodeDircache(index, hash), file);
  });

  test("git reads entries that have no stat data", () => {
    const { repository, file } = madeByGit();
    const entries = decodeDircache(file, hash)
      .entries.map(({ path, mode, id }) => ({ path, mode, id }))
      .reverse();
    writeFileSync(`${repository}/.git/index`, encodeDircache({ entries }, hash));
    expect(git(repository, ["diff"])).toBe("");
  });

  test("a split index is refused by name", () =>
    expectFailure(
      () => decodeDircache(madeByGit("update-index --split-index").file, hash),
      "unsupported",
      /link/,
    ));

  test.each([2, 4])("damage to version %i gives an error or a value", async (version) => {
    const { file } = madeByGit(`update-index --index-version ${version}`);
    await expectFailure(
      () => decodeDircache(file.with(30, file[30] ^ 1), hash),
      "corrupt-dircache",
      /checksum/,
    );
    await forAll(anyDamage(file.subarray(0, -idLength(hash))), (body) =>
      valueOrGitError(() => decodeDircache(sealPack(body, hash), hash)),
    );
  });
});
