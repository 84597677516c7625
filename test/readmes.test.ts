import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { openHandedCopy } from "./support/commits.ts";
import { git, runProgram } from "./support/git.ts";
import { ordinaryHistory, packMadeByGit } from "./support/histories.ts";
import { serve } from "./support/servers.ts";
import { tempDir } from "./support/temp.ts";

// Each example runs beside a clone called `project` and a pack called `sample`. A comment after a `console.log`
// is what it prints.
const readmes = [
  "README.md",
  ...readdirSync("docs").flatMap((name) =>
    readFileSync(`docs/${name}`, "utf8").includes("```js\n") ? `docs/${name}` : [],
  ),
  ...readdirSync("packages").flatMap((name) => (name === "cli" ? [] : `packages/${name}/README.md`)),
];

test.each(readmes)("the example in %s runs", async (path) => {
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(path, "utf8"));
  const url = (await serve()).url + openHandedCopy();
  const { pack, idx } = packMadeByGit("sha1");
  const directory = tempDir({
    "example.mjs": example.replaceAll("https://example.com/project.git", url),
    "sample.pack": pack,
    "sample.idx": idx,
  });
  symlinkSync(resolve("node_modules"), `${directory}/node_modules`);
  git(directory, ["clone", "-q", ordinaryHistory(), "project"]);
  const { status, stdout, stderr } = await runProgram(process.execPath, directory, ["example.mjs"]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).not.toBe("");
  for (const [, printed] of example.matchAll(/console\.log.*; \/\/ (.*)/g)) expect(stdout).toContain(printed);
});

test("the demo clones", async () => {
  const { stdout } = await runProgram(process.execPath, ".", ["examples/clone.js"], {
    env: { TMPDIR: tempDir() },
  });
  expect(stdout).toContain("refs/remotes/origin/main");
});
