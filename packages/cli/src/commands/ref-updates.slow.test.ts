import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commitFiles, refsOf, workTreeWith, writeHook } from "../../../../test/support/commits.ts";
import { expectSame } from "../../../../test/support/compare.ts";
import {
  copyOf,
  git,
  gitInit,
  gitSince,
  PACKWIRE,
  runPackwire,
  runProgram,
} from "../../../../test/support/git.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const stateOf = (path) => [
  git(path, ["for-each-ref", "--include-root-refs", "--format=%(refname) %(objectname) %(symref)"]),
  git(path, ["log", "-g", "--all", "--format=%gD %H"]),
];

/** Each is a run of `update-ref --stdin`: its flags, and then its orders. */
const SCRIPTS = `
  | symref-create refs/heads/link refs/heads/later
  --no-deref | create refs/heads/link HEAD
  --no-deref | symref-verify refs/heads/link refs/heads/later | symref-verify refs/heads/none
  --no-deref | symref-update refs/heads/link refs/heads/main ref refs/heads/other
  --no-deref | symref-update refs/heads/link refs/heads/side ref refs/heads/later
  | update refs/heads/link HEAD | update refs/heads/side HEAD
  | symref-update refs/heads/link refs/heads/main oid HEAD~
  | symref-delete refs/heads/link
  | option no-deref | symref-delete refs/heads/link refs/heads/side | update HEAD HEAD~
  | start | create refs/heads/never HEAD | abort | start | create refs/heads/x/y HEAD | prepare | commit
  --batch-updates | create refs/heads/x HEAD | create refs/heads/made HEAD | verify refs/heads/x/y | verify refs/heads/none HEAD
  --batch-updates | update refs/heads/tree HEAD: | create refs/p/q HEAD | create refs/p HEAD | update refs/heads/made HEAD HEAD:
  | update MERGE_HEAD HEAD`;

describe.runIf(gitSince("2.56")).each([
  ["sha1", "files"],
  ["sha256", "reftable"],
])("%s, %s", (hash, format) => {
  function twins() {
    const path = gitInit(hash, `--ref-format=${format}`);
    commitFiles(path, { a: "1" });
    git(path, ["branch", "side"]);
    commitFiles(path, { a: "2" });
    return [path, copyOf(path)];
  }

  test("update-ref's orders do what they do in git", async () => {
    const [theirs, ours] = twins();
    for (const script of SCRIPTS.trim().split("\n")) {
      const [flags, ...orders] = script.split("|").map((part) => part.trim());
      await expectSame(theirs, `update-ref --stdin ${flags}`, { ours, input: `${orders.join("\n")}\n` });
      expect(stateOf(ours), script).toEqual(stateOf(theirs));
    }
  });

  test("the reference-transaction hook hears what it hears from git", async () => {
    const [theirs, ours] = twins();
    for (const path of [theirs, ours])
      writeHook(
        `${path}/.git`,
        "reference-transaction",
        '{ echo "$1"; cat; } >>.git/heard; test "$1" != "$VETO"',
      );
    const input = "update HEAD HEAD~ HEAD\nsymref-create refs/link refs/heads/side\nverify refs/none\n";
    for (const VETO of ["preparing", "prepared", "committed"])
      await expectSame(theirs, "update-ref --stdin", { ours, input, env: { VETO } });
    await expectSame(theirs, "update-ref --stdin", { ours, input: "start\ncreate refs/new HEAD\n" });
    await expectSame(theirs, "update-ref refs/new HEAD HEAD", { ours });
    expect(readFileSync(`${ours}/.git/heard`, "utf8")).toBe(readFileSync(`${theirs}/.git/heard`, "utf8"));
    expect(stateOf(ours)).toEqual(stateOf(theirs));
  });
});

test("a veto stops every command that would move a ref", async () => {
  const [origin, path] = [workTreeWith({ a: "1" }), tempDir()];
  git(path, ["clone", "-q", "--template=", origin, "."]);
  commitFiles(path, { b: "1" });
  commitFiles(origin, { a: "2" });
  writeHook(`${path}/.git`, "reference-transaction", 'test "$1" != prepared');
  const before = refsOf(path);
  const lines = `fetch; branch new; tag v1; commit --allow-empty -m x; reset --soft HEAD~; switch -c new;
    -c core.hooksPath=${path}/.git/hooks clone ${origin} copy`;
  for (const line of lines.split(";")) {
    const { status, stderr } = await runPackwire(path, line.trim().split(" "));
    expect([line, status > 0, stderr]).toEqual([
      line,
      true,
      expect.stringContaining("reference-transaction hook"),
    ]);
  }
  expect(refsOf(path)).toBe(before);
});

test("a large transaction needs few open files", async () => {
  const path = workTreeWith({ a: "1" });
  const input = Array.from({ length: 200 }, (_, index) => `create refs/tags/n${index} HEAD\n`).join("");
  const line = 'ulimit -n 48 && exec "$0" "$1" update-ref --stdin';
  const { status, stderr } = await runProgram("sh", path, ["-c", line, process.execPath, PACKWIRE], {
    input,
  });
  expect([status, stderr, refsOf(path, "refs/tags").split("\n").length]).toEqual([0, "", 200]);
});
