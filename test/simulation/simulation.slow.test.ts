import { execFile } from "node:child_process";
import { expect, test } from "vitest";
import { isLinearizable } from "./checks.js";

/** In a process of its own, since it replaces the clock. */
const simulate = (...args) =>
  new Promise((resolve) => {
    execFile(process.execPath, ["test/simulation/run.js", ...args], (_, stdout, stderr) => {
      const lines = stdout.trim().split("\n");
      resolve({ stderr, failures: lines.slice(0, -1), tally: JSON.parse(lines.at(-1) || "{}") });
    });
  });

test("servers, upkeep, forks and prunes over a faulty backend lose nothing", async () => {
  const { stderr, failures, tally } = await simulate("--seeds", "300");
  expect([stderr, failures, tally.seeds]).toEqual(["", [], 300]);
  expect(Object.keys(tally).filter((event) => tally[event] < 50)).toEqual(["failed"]);
}, 240_000);

test("a seed decides everything", async () => {
  const args = ["--from", "1000", "--seeds", "10"];
  const first = await simulate(...args);
  expect([first.tally.seeds, await simulate(...args)]).toEqual([10, first]);
});

test.each(["swap", "deletion", "fence"])(
  "a bug that is planted in the %s is caught",
  async (bug) => {
    const { failures } = await simulate("--plant", bug, "--seeds", "1000");
    expect(failures).toEqual([expect.stringMatching(/not linearizable|is lost|is missing|has no file/)]);
  },
  240_000,
);

test("histories are told apart", () => {
  const push = (start, end, from, to, outcome) => ({
    start,
    end,
    outcome,
    updates: [{ ref: "a", from, to }],
  });
  const read = (start, a) => ({ start, end: start + 1, seen: { a } });
  const verdicts = [
    [push(1, 4, "0", "1", "made"), push(2, 3, "0", "2", "stale"), read(5, "1")],
    [push(1, 2, "0", "1", "unknown"), read(3, "0"), read(5, "1")],
    [push(1, 4, "0", "1", "made"), push(2, 3, "0", "2", "made")],
    [push(1, 2, "0", "1", "made"), read(3, "0")],
    [push(1, 2, "0", "1", "stale")],
    [push(1, 2, "0", "1", "unknown"), read(3, "1"), read(5, "0")],
  ].map((operations) => isLinearizable({ a: "0" }, operations));
  expect(verdicts).toEqual([true, true, false, false, false, false]);
});
