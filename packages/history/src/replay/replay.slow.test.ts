import { applyOnto, cherryPickOnto, mergeInto, rebaseBranch, revertOnto } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { readBlob } from "@packwire/walk";
import { describe, expect, test } from "vitest";
import { commitFiles, expectSound, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { cases, expectSame, words } from "../../../../test/support/compare.ts";
import { copyOf, git, gitSince, objectsOf } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";

const env = process.env;
const lines = (edits = {}) => Array.from({ length: 20 }, (_, index) => `${edits[index] ?? index}\n`).join("");
const made = new Map();

/** `topic` has a commit that `main` has too and went on from, an empty one, a merge, and a rename. */
function forked(hash) {
  if (made.has(hash)) return copyOf(made.get(hash));
  const path = workTreeWith({ a: lines(), b: lines({ 0: "b" }), c: "c\n" }, hash);
  const run = (line) => git(path, words(line));
  run("tag root");
  run("switch -qc topic");
  commitFiles(path, { a: lines({ 5: "both" }) }, "In both");
  commitFiles(path, {}, "Empty");
  run("switch -qc inner");
  commitFiles(path, { inner: "i\n" }, 'Revert "Something"\n\nWhy.\n\nSigned-off-by: A <a@example.com>');
  run("switch -q topic");
  commitFiles(path, { b: null, "d/b": lines({ 0: "b" }) }, "Move b");
  run("merge -q --no-edit inner");
  run("switch -qc clash root");
  commitFiles(path, { a: lines({ 5: "clash" }), c: null }, "Clash");
  run("switch -q main");
  commitFiles(path, { a: lines({ 5: "both" }), b: lines({ 0: "b", 19: "main" }) }, "Not the same change");
  run("revert --no-edit HEAD");
  commitFiles(path, { a: lines({ 5: "both" }) }, "In both, again");
  commitFiles(path, { a: lines({ 5: "later" }), b: lines({ 0: "b", 19: "main" }), c: "main\n" }, "Later");
  run("switch -qc ahead");
  commitFiles(path, { ahead: "1\n" }, "Ahead");
  run("switch -qc side root");
  commitFiles(path, { side: "1\n" }, "Side");
  run("tag -m Release v1");
  run("switch -q --detach root");
  made.set(hash, path);
  return copyOf(path);
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test.each([
    ["merge side", (store) => mergeInto(store, "main", "side", { env })],
    ["merge v1", (store) => mergeInto(store, "main", "v1", { env })],
    ["merge ahead", (store) => mergeInto(store, "main", "ahead", { env })],
    ["merge --no-ff ahead", (store) => mergeInto(store, "main", "ahead", { env, method: "merge-commit" })],
    ["merge -Xtheirs topic", (store) => mergeInto(store, "main", "topic", { env, favor: "theirs" })],
    [
      "merge --squash side; commit --no-edit",
      (store) => mergeInto(store, "main", "side", { env, method: "squash" }),
    ],
    [
      "cherry-pick -x inner topic^",
      (store) => cherryPickOnto(store, "main", ["inner", "topic^"], { env, recordOrigin: true }),
    ],
    ["cherry-pick -m 1 topic", (store) => cherryPickOnto(store, "main", "topic", { env, mainline: 1 })],
    [
      "cherry-pick --allow-empty inner~2..inner",
      (store) => cherryPickOnto(store, "main", "inner~2..inner", { env, empty: "keep" }),
    ],
    ["revert main~2..main", (store) => revertOnto(store, "main", "main~2..main", { env })],
    ["switch topic; revert -m 1 topic", (store) => revertOnto(store, "topic", "topic", { env, mainline: 1 })],
    ["rebase main topic", (store) => rebaseBranch(store, "topic", "main", { env })],
    ["rebase root topic", (store) => rebaseBranch(store, "topic", "root", { env })],
    [
      "rebase --onto side inner~ inner",
      (store) => rebaseBranch(store, "inner", "inner~", { env, onto: "side" }),
    ],
    [
      "rebase main topic; switch main; merge topic; branch -f topic topic@{1}",
      (store) => mergeInto(store, "main", "topic", { env, method: "rebase" }),
    ],
  ])("git %s", async (script, operation) => {
    const [theirs, ours] = [forked(hash), forked(hash)];
    for (const line of `switch main; ${script}`.split("; ")) git(theirs, words(line));
    expect(await operation((await opened(ours)).store)).toMatchObject({ ok: true });
    expect(git(ours, ["show-ref"])).toBe(git(theirs, ["show-ref"]));
    expectSound(ours);
  });

  test("a mailbox gives the commits of git am, or none", async () => {
    const [theirs, ours] = [forked(hash), forked(hash)];
    git(theirs, words("switch -q side"));
    commitFiles(theirs, { binary: "\0\u00e9", side: null }, "Caf\u00e9\n\nWhy.");
    const input = `${git(theirs, words("format-patch --stdout --cover-letter root..side"))}\n`;
    git(theirs, words("switch -q main"));
    git(theirs, words("am --empty=drop"), { input });
    const { store } = await opened(ours);
    expect(await applyOnto(store, "main", input, { env })).toMatchObject({ status: "empty" });
    const refused = await applyOnto(store, "side", input, { env, empty: "drop" });
    expect(refused).toMatchObject({ status: "conflict", conflicts: [{ path: "side" }] });
    const { after } = await applyOnto(store, "main", input, { env, empty: "drop" });
    expect(after).toBe(git(theirs, words("rev-parse main")));
    await applyOnto(store, "main", `${git(ours, words("diff --binary main main~2"))}\n\n`, {
      env,
      message: "Undo",
    });
    expect(git(ours, words("diff main main~3"))).toBe("");
  });
});

test("a conflict or a preview stores nothing, and what it names can be read", async () => {
  const path = forked("sha1");
  const { store } = await opened(path);
  const before = [objectsOf(path), git(path, ["show-ref"])];
  const version = (revision) => ({ mode: 0o100644, id: git(path, ["rev-parse", revision]) });
  const outcome = await mergeInto(store, "main", "clash", { env });
  expect(outcome).toMatchObject({ ok: false, status: "conflict" });
  expect(outcome.conflicts).toEqual([
    {
      path: "a",
      kinds: ["content"],
      base: version("root:a"),
      ours: version("main:a"),
      theirs: version("clash:a"),
    },
    { path: "c", kinds: ["modify/delete"], base: version("root:c"), ours: version("main:c") },
  ]);
  expect(await outcome.objects.has(outcome.tree)).toBe(true);
  const picked = await cherryPickOnto(store, "main", ["side", "clash"], { env });
  expect(picked).toMatchObject({ status: "conflict", commit: git(path, ["rev-parse", "clash"]) });
  expect(await readBlob(picked.objects, picked.conflicts[1].ours.id)).toEqual(
    new TextEncoder().encode("main\n"),
  );
  const preview = await rebaseBranch(store, "topic", "main", { preview: true });
  expect([preview.commits.length, await preview.objects.has(preview.after)]).toEqual([3, true]);
  expect(await mergeInto(store, "main", "side", { method: "fast-forward" })).toMatchObject({
    status: "diverged",
  });
  expect(await cherryPickOnto(store, "side", "side", { env })).toMatchObject({ status: "empty" });
  expect(await mergeInto(store, "ahead", "main")).toMatchObject({ ok: true, status: "up-to-date" });
  expect([objectsOf(path), git(path, ["show-ref"])]).toEqual(before);
});

test("what cannot be done is refused, and a branch that has moved stays", async () => {
  const path = forked("sha1");
  const { store } = await opened(path);
  const root = git(path, ["rev-parse", "root"]);
  await expectFailure(mergeInto(store, "none", "side"), "not-found");
  await expectFailure(mergeInto(store, "main", "side", { expected: root }), "stale-ref");
  await expectFailure(mergeInto(store, "main", "side", { expectedSource: root }), "stale-ref");
  await expectFailure(mergeInto(store, "main", "side", { method: "octopus" }), "invalid-argument");
  await expectFailure(cherryPickOnto(store, "main", "topic", { env }), "invalid-argument", /is a merge/);
  await expectFailure(
    rebaseBranch(store, "topic", "main", { maxCommits: 2 }),
    "limit-exceeded",
    /maxCommits/,
  );
  await expectFailure(mergeInto(store, "main", "side", { maxPendingSize: 10 }), "limit-exceeded");
  await expectFailure(mergeInto(store, "main", "side", { env, signal: AbortSignal.abort() }), "aborted");
  const sign = () => git(path, ["branch", "-f", "main", root]) || "signature";
  await expectFailure(mergeInto(store, "main", "side", { env, sign }), "stale-ref");
  expect(git(path, ["rev-parse", "main"])).toBe(root);
  git(path, ["config", "merge.verifySignatures", "true"]);
  await expectFailure(mergeInto(store, "main", "side"), "unsupported", /merge.verifySignatures/);
  git(path, ["switch", "-q", "main"]);
  await expectFailure(cherryPickOnto(store, "main", "side", { env }), "invalid-argument", /checked out/);
});

test.skipIf(!gitSince("2.50")).each(cases`
  merge-tree --write-tree main side
  merge-tree main clash
  merge-tree -z --name-only main clash
  merge-tree --quiet main clash
  merge-tree --messages --merge-base=root -Xours main^{tree} topic
`)("%s", async (line) => {
  await expectSame(forked("sha256"), line);
});
