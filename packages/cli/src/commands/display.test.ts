import { spawnSync } from "node:child_process";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { commitFiles, workTreeWith } from "../../../../test/support/commits.ts";
import { cases, expectSame } from "../../../../test/support/compare.ts";
import {
  git,
  gitInit,
  gitSince,
  PACKWIRE,
  packwire,
  runProgram,
  writeObject,
} from "../../../../test/support/git.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const WHEN = "1500000000 +0000";
const PEOPLE = `author A <a@example.com> ${WHEN}\ncommitter C <c@example.com> ${WHEN}\n`;
const bytes = (text) =>
  text.replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(0xdc00 | byte.charCodeAt(0)));

/** A repository whose `main` is a line of commits with these texts after their parents. */
function historyOf(hash, ...texts) {
  const path = gitInit(hash, "--bare");
  const tree = git(path, ["mktree"]);
  const tip = texts.reduce(
    (parent, text) =>
      writeObject(path, "commit", `tree ${tree}\n${parent && `parent ${parent}\n`}${bytes(text)}`),
    "",
  );
  git(path, ["update-ref", "refs/heads/main", tip]);
  return path;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("malformed commits are shown as git shows them", async () => {
    const path = historyOf(
      hash,
      `author One <1@example.com> ${WHEN}\n${PEOPLE}committer D <d@example.com> 5 +0100\n\nshown\0hidden\n\nbody\n`,
      `committer C <c@example.com> ${WHEN}\n\nno author\n`,
      `author no email ${WHEN}\ncommitter C <c@example.com>\n\nno date\n`,
      `author A <a@example.com> 12\ncommitter <> 99999999999999999999999 +0100\n\n\n\nlate \r\nsubject\r\n\r\nbody`,
      `author A <a@example.com> 9999999999999 +9959\ncommitter C <c@example.com> 999999999999999999 -0100\nodd header\n more\n`,
      `committer C <c@example.com> ${WHEN}\nauthor A <a> <b>  0012345   -02\n\nswapped\n`,
      `${PEOPLE}cut\0short\n\nunseen\n`,
    );
    for (const line of cases`
      log
      log --pretty=fuller
      log --pretty=raw
      log --format=%an|%ae|%ad|%at|%ai|%cn|%ce|%cd|%ct|%s|%f|%b|%B
      log --oneline --grep=hidden
      log --oneline --author=One
      rev-list --until=1400000000 main # since 2.56
    `)
      await expectSame(path, line);
  });

  test("messages are shown in the encoding that is asked for", async () => {
    const path = historyOf(
      hash,
      `${PEOPLE}encoding Shift_JIS\n\n\x93\xfa\x96\x7b\n`,
      `${PEOPLE}encoding eucJP\n\n\xc6\xfc\xcb\xdc\n`,
      `${PEOPLE}encoding ISO-2022-JP\n\n\x1b$BF|K\\\x1b(B\n`,
      `${PEOPLE.replace("A", "Ren\xe9")}encoding ISO-8859-1\n\ncaf\xe9 \x80\n`,
      `${PEOPLE}encoding cp1252\n\n\x80 5\n`,
      `${PEOPLE}encoding KOI8-R\n\n\xcd\xc9\xd2\n`,
      `${PEOPLE}encoding unheard-of\n\n\xe9\n`,
      `${PEOPLE}encoding utf8\n\n\xc3\xa9\n`,
      `${PEOPLE}\nnot UTF-8 \xe9\n`,
    );
    for (const line of cases`
      log --pretty=raw
      log --format=%e|%an|%s
      log --pretty=raw --encoding=none
      log --pretty=raw --encoding=ISO-8859-1
      log --oneline --grep=日本
      -c i18n.logOutputEncoding=ISO-2022-JP log --format=%s. main~6
      -c i18n.commitEncoding=Shift_JIS log --oneline main~6
    `)
      await expectSame(path, line);
  });

  test.for(["files", "reftable"])("other work trees' refs are seen (%s)", async (format, { skip }) => {
    skip(format === "reftable" && !gitSince("2.45"));
    const path = gitInit(hash, ...(format === "files" ? [] : [`--ref-format=${format}`]));
    commitFiles(path, { f: "1" }, "base");
    const linked = `${tempDir()}/linked`;
    git(path, ["worktree", "add", "-q", "--detach", linked]);
    commitFiles(linked, { f: "2" }, "linked");
    git(linked, ["update-ref", "refs/worktree/mark", "HEAD"]);
    git(path, ["switch", "-q", "--detach"]);
    commitFiles(path, { f: "3" }, "main");
    const names =
      "worktrees/linked/HEAD main-worktree/HEAD~ worktrees/linked/HEAD@{1} worktrees/linked/refs/worktree/mark worktrees/nope/HEAD worktrees/../HEAD";
    await expectSame(path, "rev-list --all --objects");
    await expectSame(linked, "log --all --format=%s");
    await expectSame(linked, "rev-parse --all");
    await expectSame(path, "reflog worktrees/linked/HEAD");
    await expectSame(path, "cat-file --batch-check", { input: names.replaceAll(" ", "\n") });
  });
});

test("the formats that later versions of git have changed stay as they are documented", async () => {
  const path = historyOf("sha1", `${PEOPLE}\nx\n`);
  git(path, ["update-ref", "refs/remotes/origin/main", "main"]);
  git(path, ["symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/main"]);
  const tree = git(path, ["mktree"], { input: `160000 commit ${"1".repeat(40)}\tvendor\n` });
  const said = async (args, input) => (await packwire(path, args, { input })).stdout;
  expect(await said(["log", "--format=%cI"])).toBe("2017-07-14T02:40:00+00:00\n");
  expect(await said(["for-each-ref", "--format=%(refname:short)", "refs/remotes"])).toBe(
    "origin/HEAD\norigin/main\n",
  );
  expect(await said(["cat-file", "--batch-check"], `${tree}:vendor\n`)).toBe(`${tree}:vendor missing\n`);
});

const hasScript = spawnSync("script", ["-qec", "true", "/dev/null"]).status === 0;

test.runIf(hasScript)("no control character from a repository reaches a terminal", async () => {
  const path = workTreeWith({ "f\x1b]0;title\x07": "text\x1b[2J\n", wide: `${"é".repeat(99_999)}\x1b` });
  git(path, ["branch", "b\x9b31m"]);
  git(path, ["config", "some.value", "\x1b[2J"]);
  for (const line of cases`
    rev-list --objects HEAD
    rev-parse --symbolic-full-name --branches
    ls-remote .
    show-ref
    ls-tree -z HEAD
    config --local -l
    cat-file -p HEAD:wide
    show
  `) {
    const command = `"${process.execPath}" "${PACKWIRE}" ${line}`;
    const { stdout } = await runProgram("script", path, ["-qec", command, "/dev/null"]);
    expect(stdout, line).toMatch(/\\x1b|\\x9b/);
    expect(stdout, line).not.toMatch(/[\x1b\x07\x9b]|\\xc3/);
  }
  expect((await packwire(path, ["show-ref"])).stdout).toContain("b\x9b31m");
});
