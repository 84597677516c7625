import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { expectSound } from "../support/commits.ts";
import { randomNumbers } from "../support/generate.js";
import { copyOf, git, gitInit, runGit, runPackwire } from "../support/git.ts";
import { filesOf } from "../support/snapshots.ts";
import { stepsFrom } from "./steps.ts";

// Runs the same random steps through git and packwire, and compares everything after each. MODEL_RUNS asks for more.

const FIRST = Number(process.env.TEST_SEED ?? 1);
const RUNS = Number(process.env.MODEL_RUNS ?? 2);
const STEPS = 90;

async function snapshot(root) {
  const state = filesOf(`${root}/.git`, /^(?!HEAD$|ORIG_HEAD$|MERGE_(HEAD|MSG|MODE)$|config$|refs|logs)/);
  // When git gives up on a merge it stashes and unstashes, which leaves entries that record no change.
  for (const [name, text] of Object.entries(state))
    state[name] = text.replace(/(\w{40,}) \1 .*: updating HEAD\n/g, "");
  return {
    state: Object.fromEntries(Object.entries(state).filter(([, text]) => text !== "directory")),
    index: (await runGit(root, ["ls-files", "--stage"])).stdout,
    files: filesOf(root),
  };
}

test.each(Array.from({ length: RUNS }, (_, run) => [FIRST + run, hashAlgorithms[(FIRST + run) % 2]]))(
  "seed %i (%s)",
  { timeout: 200_000 },
  async (seed, hash) => {
    const random = randomNumbers(Math.imul(seed, 0x9e3779b1));
    const { start, next } = stepsFrom(random);
    const theirs = gitInit(hash);
    if (seed % 3 === 0) git(theirs, ["config", "merge.conflictStyle", "diff3"]);
    const ours = copyOf(theirs);
    const done = [];
    const statuses = new Set();

    for (const queue = start; done.length < STEPS; ) {
      if (queue.length === 0) queue.push(...next());
      const step = queue.shift();
      done.push(step.label ?? step.join(" "));
      if (typeof step === "function") {
        for (const root of [theirs, ours]) step(root);
        continue;
      }
      const date = `${1700000000 + done.length * 60} +0200`;
      const env = { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
      // Git judges some files by stale stat data, and so by how quickly the steps ran.
      await runGit(theirs, ["update-index", "-q", "--unmerged", "--refresh"]);
      const [expected, actual] = await Promise.all([
        runGit(theirs, step, { env }),
        runPackwire(ours, step, { env }),
      ]);
      const comparesOutput = expected.status === 0 && !/^(?:merge|switch|checkout|reset)$/.test(step[0]);
      const [wanted, found] = await Promise.all(
        [
          [theirs, expected],
          [ours, actual],
        ].map(async ([root, { status, stdout }]) => ({
          status,
          stdout: comparesOutput && stdout,
          ...(await snapshot(root)),
        })),
      );
      expect(
        found,
        `${done.slice(-4).join("; ")}\ngit: ${expected.stdout}${expected.stderr}\npackwire: ${actual.stderr}`,
      ).toEqual(wanted);
      statuses.add(Math.sign(expected.status));
    }
    expect([...statuses].sort()).toEqual([0, 1]);
    expect(git(ours, ["status", "--porcelain=v2"])).toBe(git(theirs, ["status", "--porcelain=v2"]));
    expectSound(ours);
  },
);
