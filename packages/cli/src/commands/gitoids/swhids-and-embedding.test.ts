import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { formatQualifiedSwhid, snapshotId } from "@packwire/oid/swhid";
import { expect, test } from "vitest";
import { git, gitInit, gitLines, packwire, runPackwire } from "../../../../../test/support/git.ts";
import { tempDir } from "../../../../../test/support/temp.ts";

test("a repository is a snapshot of HEAD and its refs, which --check follows", async () => {
  const top = gitInit();
  git(top, ["commit", "--allow-empty", "-m", "one"]);
  git(top, ["tag", "-m", "note", "v1"]);
  const [commit, tag] = gitLines(top, ["rev-parse", "main", "v1"]);
  const expected = snapshotId([
    ["refs/tags/v1", { type: "tag", id: tag }],
    ["refs/heads/main", { type: "commit", id: commit }],
    ["HEAD", { alias: "refs/heads/main" }],
  ]);
  const flags = ["--swhid", "-t", "snapshot", "--qualifiers", "origin=https://example.com/a b"];
  const { stdout: input } = await packwire(top, ["gitoid", ...flags, "."]);
  expect(input).toBe(`${formatQualifiedSwhid(expected)};origin=https://example.com/a%20b  .\n`);
  expect((await packwire(top, ["gitoid", "--check", "-"], { input })).stdout).toBe(".: OK\n");
  git(top, ["branch", "other"]);
  expect((await runPackwire(top, ["gitoid", "--check", "-"], { input })).stdout).toBe(".: FAILED\n");
});

test("the next build finds the id that was embedded in its input", async () => {
  const top = tempDir();
  const omnibor = async (...args) => (await packwire(top, ["omnibor", ...args])).stdout.trim();
  for (const name of ["grammar.y", "parser.c"]) writeFileSync(`${top}/${name}`, `${name}\n`);
  const first = await omnibor("create", "grammar.y");
  await omnibor("embed", first, "parser.c");
  expect(readFileSync(`${top}/parser.c`, "utf8")).toBe(
    `parser.c\n\n// OmniBOR-Input-Manifests: [ ${first} ]\n`,
  );
  expect(await omnibor("embedded", "parser.c")).toBe(first);
  expect(await omnibor("graph", await omnibor("create", "parser.c"))).toContain(` manifest ${first}\n`);
});

test.each(hashAlgorithms)(
  "-r gives git's ids in order, for enough files to start a thread (%s)",
  async (hash) => {
    const top = gitInit(hash);
    for (let index = 0; index < 1500; index++) {
      mkdirSync(`${top}/d/${index % 7}`, { recursive: true });
      writeFileSync(
        `${top}/d/${index % 7}/${index}`,
        index % 500 ? `${index}` : "x".repeat(2 ** 20 + index / 500 - 1),
      );
    }
    const paths = gitLines(top, ["ls-files", "--others"]);
    const ids = gitLines(top, ["hash-object", "--stdin-paths"], { input: paths.join("\n") });
    const { stdout } = await packwire(top, ["gitoid", "-r", ...(hash === "sha256" ? ["--sha256"] : []), "d"]);
    expect(stdout).toBe(paths.map((path, index) => `gitoid:blob:${hash}:${ids[index]}  ${path}\n`).join(""));
  },
);
