import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { expectSame, words } from "../../../../test/support/compare.ts";
import { git, gitBytes, gitInit, objectsOf, packwire, runPackwire } from "../../../../test/support/git.ts";
import { oddHistory, ordinaryHistory } from "../../../../test/support/histories.ts";
import { filesOf, stateOf } from "../../../../test/support/snapshots.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const idsIn = (repository) => objectsOf(repository).map(({ id }) => id);

describe.each(hashAlgorithms)("%s", (hash) => {
  /** The ids in a pack, as git reads it into a repository that has what `base` has. */
  function unpacked(pack, base = gitInit(hash, "--bare")) {
    const before = new Set(idsIn(base));
    git(base, ["index-pack", "--stdin", "--fix-thin"], { input: pack });
    return idsIn(base).filter((id) => !before.has(id));
  }
  function upTo(revision) {
    const path = gitInit(hash, "--bare");
    git(path, ["fetch", "-q", "--no-tags", ordinaryHistory(hash), `${revision}:refs/tags/base`]);
    return path;
  }

  test.each([
    ["--all", ""],
    ["--all --no-reuse-delta --delta-base-offset --threads=2", ""],
    ["--all --no-reuse-delta --window=0", ""],
    ["--revs --include-tag", "main~5\n"],
    ["--revs --filter=blob:limit=1300", "main\n"],
    ["--revs --filter=tree:2", "main\n"],
    ["--revs --thin --delta-base-offset", "main\n^v10\n"],
    ["--revs --thin --no-reuse-delta", "v10..main\n"],
  ])("pack-objects %s packs what git does, about as tightly", async (line, input) => {
    const args = ["pack-objects", "--stdout", ...words(line)];
    const [theirs, ours] = [
      gitBytes(ordinaryHistory(hash), args, { input }),
      (await packwire(ordinaryHistory(hash), args, { input })).bytes,
    ];
    const base = () => (line.includes("thin") ? upTo("v10") : undefined);
    expect(unpacked(ours, base())).toEqual(unpacked(theirs, base()));
    expect(ours.length / theirs.length).toBeLessThan(1.1);
  });

  test("pack-objects keeps to a depth, and packs odd objects", async () => {
    for (const source of [ordinaryHistory(hash), oddHistory(hash)]) {
      const out = tempDir();
      const name = (await packwire(source, ["pack-objects", "--all", "--depth=2", `${out}/p`])).stdout.trim();
      const listing = git(source, ["verify-pack", "-v", `${out}/p-${name}.idx`]);
      expect(listing.match(/^[0-9a-f]{40,}/gm).sort()).toEqual(idsIn(source));
      expect(listing).not.toMatch(/chain length = 3/);
    }
  });

  test("unpack-objects takes a thin pack", async () => {
    const input = gitBytes(ordinaryHistory(hash), ["pack-objects", "--stdout", "--revs", "--thin"], {
      input: "v10..main\n",
    });
    const [theirs, ours] = [upTo("v10"), upTo("v10")];
    await expectSame(theirs, "unpack-objects --strict", { ours, input });
    expect(Object.keys(filesOf(`${ours}/objects`))).toEqual(Object.keys(filesOf(`${theirs}/objects`)));
    expect((await runPackwire(ours, ["unpack-objects"], { input: input.subarray(0, 500) })).status).toBe(128);
  });

  test.each(["--all", "main topic/one", "v10..main v20"])("a bundle of %s is read by both", async (line) => {
    const directory = tempDir();
    git(ordinaryHistory(hash), ["bundle", "create", `${directory}/theirs`, ...words(line)]);
    await packwire(ordinaryHistory(hash), ["bundle", "create", `${directory}/ours`, ...words(line)]);
    const header = (name) => readFileSync(`${directory}/${name}`, "latin1").split("\n\n")[0];
    expect(header("ours")).toBe(header("theirs"));
    const [theirs, ours] = [upTo("v10"), upTo("v10")];
    for (const command of [
      "bundle verify FILE",
      "bundle list-heads FILE",
      "fetch FILE refs/heads/*:refs/heads/*",
      "bundle unbundle FILE",
    ]) {
      await expectSame(theirs, command.replace("FILE", `${directory}/ours`), { ours });
    }
    expect(stateOf(ours)).toEqual(stateOf(theirs));
    await expectSame(gitInit(hash), `bundle verify -q ${directory}/theirs`);
  });

  test("a bundle is cloned", async () => {
    const file = `${tempDir()}/all.bundle`;
    git(ordinaryHistory(hash), ["bundle", "create", file, "--all"]);
    const [theirs, ours] = [tempDir(), tempDir()];
    await expectSame(theirs, ["clone", file, "."], { ours });
    expect(stateOf(ours)).toEqual(stateOf(theirs));
    truncateSync(file, 3000);
    expect(await runPackwire(ours, ["bundle", "verify", file])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/ends early/),
    });
  });
});

test("an empty bundle is refused, and leaves no file", async () => {
  const directory = tempDir();
  await expectSame(ordinaryHistory(), `bundle create ${tempDir()}/b main..main`);
  await runPackwire(ordinaryHistory(), ["bundle", "create", `${directory}/b`, "main..main"]);
  expect(readdirSync(directory)).toEqual([]);
});
