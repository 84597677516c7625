import { readFileSync, rmSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { CommitGraph } from "@packwire/pack-index";
import { describe, expect, test } from "vitest";
import { commitFiles, workTreeWith } from "../../../test/support/commits.ts";
import { generateHistory } from "../../../test/support/generate.js";
import { git, gitLines, gitSince, packwire } from "../../../test/support/git.ts";
import { expectBytes } from "../../../test/support/properties.ts";

const WRITE = ["commit-graph", "write", "--reachable"];
const PATHS = [
  "d1",
  "d1/e1/f1.txt",
  "d0/",
  "é/ünï.txt",
  "many/7",
  "absent",
  "d2/*.txt",
  "*f3.txt",
  ":(icase)D1",
];

function history(hash) {
  const path = workTreeWith({ a: "1" }, hash);
  git(path, ["branch", "-m", "first"]);
  git(path, ["fast-import", "--quiet"], { input: generateHistory({ commits: 40, files: 12, lines: 3 }) });
  git(path, ["switch", "-q", "main"]);
  commitFiles(path, { "é/ünï.txt": "1", "é/ab": "1" });
  commitFiles(path, {});
  commitFiles(path, Object.fromEntries(Array.from({ length: 512 }, (_, n) => [`many/${n}`, ""])));
  commitFiles(path, Object.fromEntries(Array.from({ length: 511 }, (_, n) => [`many/${n}`, "2"])));
  return path;
}

const fileOf = (path) => `${path}/.git/objects/info/commit-graph`;

describe.each(hashAlgorithms)("%s", (hash) => {
  test.for([1, 2])(
    "filters of version %i are git's, byte for byte, and give its logs",
    async (version, { skip }) => {
      if (version === 2 && !gitSince("2.46")) skip();
      const path = history(hash);
      git(path, ["config", "commitGraph.changedPathsVersion", String(version)]);
      const logs = PATHS.map((name) => git(path, ["rev-list", "main", "--", name]));
      git(path, [...WRITE, "--changed-paths"]);
      const theirs = readFileSync(fileOf(path));
      for (const [index, name] of PATHS.entries())
        expect((await packwire(path, ["rev-list", "main", "--", name])).stdout.trim(), name).toBe(
          logs[index],
        );

      const mayChange = new CommitGraph(theirs, hash).mayChange("many/7");
      const commits = gitLines(path, ["rev-list", "main"]);
      expect(commits.filter((id) => mayChange({ id }))).toEqual(commits.slice(0, 2));

      rmSync(fileOf(path));
      await packwire(path, [...WRITE, "--changed-paths"]);
      expectBytes(readFileSync(fileOf(path)), theirs);
    },
  );

  test("a graph that has filters keeps them, until told not to", async () => {
    const path = history(hash);
    const version = () => new CommitGraph(readFileSync(fileOf(path)), hash).changedPathsVersion;
    await packwire(path, WRITE);
    expect(version()).toBeUndefined();
    await packwire(path, ["-c", "commitGraph.changedPaths=true", ...WRITE]);
    commitFiles(path, { "d1/new": "1" });
    await packwire(path, ["gc"]);
    const ours = readFileSync(fileOf(path));
    rmSync(fileOf(path));
    git(path, [...WRITE, "--changed-paths"]);
    expectBytes(ours, readFileSync(fileOf(path)));
    await packwire(path, [...WRITE, "--no-changed-paths"]);
    expect(version()).toBeUndefined();
  });

  test("a chain is read, of which only some layers have filters", async () => {
    const path = history(hash);
    git(path, [...WRITE, "--split"]);
    commitFiles(path, { "d1/new": "1" });
    commitFiles(path, { b: "1" });
    git(path, [...WRITE, "--split=no-merge", "--changed-paths"]);
    const args = ["rev-list", "main", "--", "d1"];
    expect((await packwire(path, args)).stdout.trim()).toBe(git(path, args));
  });
});
