import { expect, test } from "vitest";
import { packwire, runPackwire } from "../../../test/support/git.ts";
import { tempDir } from "../../../test/support/temp.ts";

test("the help lists each command once, under a heading, with the summaries in one column", async () => {
  const groups = (await packwire(tempDir(), ["--help"])).stdout.split("\n\n").slice(1, -1);
  const rows = groups
    .flatMap((group) => group.split("\n").slice(1))
    .map((line) => /^ {2}([a-z-]+) {2,}(?=[A-Z])/.exec(line));
  expect(groups.length).toBeGreaterThan(1);
  expect(groups.filter((group) => !/^[A-Z].*\n {2}[a-z]/.test(group))).toEqual([]);
  expect(new Set(rows.map(([start]) => start.length)).size).toBe(1);
  const names = rows.map(([, name]) => name);
  expect(names).toContain("multi-pack-index");
  expect(names).toEqual([...new Set(names)]);
});

test.each(["nonesuch", "constructor", "Objects"])("%s is no command", async (name) => {
  expect(await runPackwire(tempDir(), [name])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("is not a packwire command"),
  });
});
