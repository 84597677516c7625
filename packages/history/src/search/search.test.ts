import { fileHistory, findObject } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitLines, gitSince } from "../../../../test/support/git.ts";
import { expectFailure, toArray } from "../../../../test/support/properties.ts";
import { historyWithRenames } from "../../../../test/support/renames.ts";

const lineOf = ({ status, similarity, from, path }) =>
  from ? `${status}${String(similarity).padStart(3, "0")}\t${from}\t${path}` : `${status}\t${path}`;
const linesOf = async (commits) =>
  (await toArray(commits)).flatMap(({ id, message, change, changes = [change] }) => [
    `${id} ${message.trim()}`,
    ...changes.map(lineOf),
  ]);
const plainly = ["-c", "core.quotePath=false", "--literal-pathspecs"];
const log = (path, ...args) =>
  gitLines(path, [...plainly, "log", "--format=%H %s", "--name-status", ...args]);

describe.each(hashAlgorithms)("%s", (hash) => {
  const path = historyWithRenames(hash, { seed: hash.length });

  // Before 2.56, git keeps one name for all lines of history.
  test.for([false, true])(
    "each file's history is git's (first parents: %s)",
    async (firstParent, { skip }) => {
      skip(!firstParent && !gitSince("2.56"));
      const { store } = await opened(path);
      const all = [];
      for (const file of gitLines(path, [...plainly, "ls-tree", "-r", "--name-only", "main"])) {
        const lines = await linesOf(fileHistory(store, file, { firstParent }));
        expect(lines).toEqual(log(path, "--follow", ...(firstParent ? ["--first-parent"] : []), "--", file));
        all.push(...lines);
      }
      expect(new Set(all.map((line) => line[0]))).toSatisfy((letters) =>
        [..."AMRC"].every((one) => letters.has(one)),
      );
    },
  );

  test("the commits that hold a blob or a tree are git's", async () => {
    const { store } = await opened(path);
    const ids = gitLines(path, ["ls-tree", "-rt", "--object-only", "main~9"]);
    expect(ids.length).toBeGreaterThan(4);
    for (const [index, id] of ids.entries()) {
      const firstParent = index % 2 === 1;
      expect(await linesOf(findObject(store, id, { firstParent }))).toEqual(
        log(path, `--find-object=${id}`, ...(firstParent ? ["--first-parent"] : [])),
      );
    }
  });
});

test("a file that has gone is preferred to a closer one that stays", async () => {
  const text = (...changed) =>
    Array.from({ length: 10 }, (_, n) => `${changed.includes(n) ? "other" : "line"} ${n}\n`).join("");
  const path = workTreeWith({ gone: text(1, 2, 3), stays: text(4) });
  commitFiles(path, { gone: null, new: text() });
  const lines = await linesOf(fileHistory((await opened(path)).store, "new"));
  expect(lines).toEqual(log(path, "--follow", "new"));
  expect(lines.at(-1)).toBe("A\tgone");
});

test("loose objects are followed, within the range and the limits", async () => {
  const text = "one\ntwo\nthree\nfour\n";
  const path = workTreeWith({ old: text });
  commitFiles(path, { old: null, "dir/new": `${text}five\n` });
  commitFiles(path, { "dir/new": text });
  const { store } = await opened(path);
  const follow = (options, file = "dir/new") => linesOf(fileHistory(store, file, options));
  expect(await follow()).toEqual(log(path, "--follow", "dir/new"));
  expect(await follow({ threshold: 90 })).toEqual(log(path, "--follow", "-M90%", "dir/new"));
  expect(await follow({ maxCount: 1 })).toEqual(log(path, "--follow", "-1", "dir/new"));
  expect(await follow({ revisions: ["HEAD~2..HEAD~"] })).toEqual(
    log(path, "--follow", "HEAD~2..HEAD~", "dir/new"),
  );
  expect(await follow({}, "absent")).toEqual([]);
  await expectFailure(follow({}, "dir"), "wrong-type", /directory/);
  await expectFailure(follow({}, "../up"), "invalid-argument");
  await expectFailure(follow({ maxCount: -1 }), "invalid-argument", /maxCount/);
  await expectFailure(follow({ maxCommits: 2 }), "limit-exceeded", /maxCommits/);
  await expectFailure(follow({ signal: AbortSignal.abort() }), "aborted");

  const id = git(path, ["rev-parse", "HEAD:dir/new"]);
  expect(await linesOf(findObject(store, id))).toEqual(log(path, `--find-object=${id}`));
  await expectFailure(toArray(findObject(store, "main")), "invalid-id");
  await expectFailure(toArray(findObject(store, id, { maxTreeDepth: 0 })), "limit-exceeded", /maxTreeDepth/);
});
