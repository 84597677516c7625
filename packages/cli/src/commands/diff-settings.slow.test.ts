import { chmodSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, expect, test } from "vitest";
import { commitFiles, workTreeWith } from "../../../../test/support/commits.ts";
import { cases, expectSame } from "../../../../test/support/compare.ts";
import { git, runPackwire, tryGit } from "../../../../test/support/git.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const numbered = (name, changed = []) =>
  Array.from({ length: 40 }, (_, line) =>
    changed.includes(line)
      ? `  changed ${line}\n`
      : line % 9 === 0
        ? `Part ${name}${line}\n`
        : line % 4
          ? `  ${name} ${line}\n`
          : "\n",
  ).join("");

/** Prints its arguments, with each file's content in place of its name. */
const TELL = `#!/bin/sh
echo "$GIT_DIFF_PATH_COUNTER/$GIT_DIFF_PATH_TOTAL $# $1 $3 $4 $6 $7 $8 $9"
test $# = 1 || cksum <"$2"
test $# = 1 || cksum <"$5"
`;

const repositories = {};
beforeAll(() => {
  for (const hash of hashAlgorithms) {
    const path = workTreeWith(
      {
        ".gitattributes": "*.own diff=own\nmoves diff=own\n*.crlf text eol=crlf\n",
        "a.own": numbered("a"),
        "text.crlf": "one\n",
        "sub/b.txt": numbered("b"),
        "sub/deep/a rather long name for a file.txt": numbered("c"),
        gone: numbered("gone"),
        "日本語.txt": "x\n",
        "data.own": "\0one\n",
        order: "# last first\n\nsub/deep\n*.txt\n",
        moves: "{\na\n}\n{\nb\n}\nx\nx\nx\nc\n",
      },
      hash,
    );
    git(path, ["init", "-q", "-b", "main", `--object-format=${hash}`, "module"]);
    const inModule = (name) => commitFiles(`${path}/module`, { [name]: `${name}\n` }, `Add ${name}`);
    const base = inModule("base");
    commitFiles(path, { ".gitmodules": '[submodule "m"]\npath = module\nurl = ./m\n' });
    inModule("first");
    inModule("second");
    commitFiles(path, {
      "a.own": numbered("a", [5, 14, 33]),
      "text.crlf": "two\r\n",
      "sub/b.txt": numbered("b", [2, 30]),
      "sub/copy.txt": numbered("b", [7]),
      "sub/deep/a rather long name for a file.txt": numbered("d"),
      gone: null,
      "sub/heir1": numbered("gone"),
      "sub/heir2": numbered("gone", [1]),
      "日本語.txt": "y\n",
      "data.own": "\0two\n",
      moves: "c\nx\nx\nx\n{\nb\n}\n{\na\n}\n",
    });
    git(`${path}/module`, ["checkout", "-q", base]);
    inModule("aside");
    writeFiles(path, { "a.own": numbered("a", [20]), "sub/b.txt": numbered("b"), ".git/tell": TELL });
    chmodSync(`${path}/.git/tell`, 0o755);
    git(path, ["add", "sub"]);
    repositories[hash] = path;
  }
});

test.each(
  cases`
    -c diff.algorithm=patience show
    -c diff.algorithm=Histogram show
    -c diff.algorithm=patience show --diff-algorithm=default
    -c diff.algorithm=nope diff
    -c diff.context=1 -c diff.interHunkContext=7 show
    -c diff.context=-1 diff
    -c diff.interHunkContext=9 show -U0 --inter-hunk-context=0
    -c diff.suppressBlankEmpty show
    -c diff.noPrefix -c diff.mnemonicPrefix diff
    -c diff.noPrefix diff --default-prefix # since 2.56
    -c diff.mnemonicPrefix diff
    -c diff.mnemonicPrefix diff HEAD
    -c diff.mnemonicPrefix diff --cached
    -c diff.mnemonicPrefix -c diff.srcPrefix=x/ diff HEAD~ HEAD
    -c diff.srcPrefix=x/ -c diff.dstPrefix=y show # since 2.56
    diff --src-prefix=x/ --dst-prefix=
    -c diff.orderFile=order -C sub show --stat -p
    -c diff.orderFile=order show --name-only -O/dev/null
    -c diff.orderFile=nope diff
    -c diff.orderFile=:(optional)nope diff # since 2.56
    -c diff.relative -C sub show --raw --stat --summary -p
    -c diff.relative -C sub diff HEAD --numstat -z
    -c diff.relative -C sub diff --exit-code
    -c diff.relative -C sub diff --no-relative --name-only
    show --relative=sub/deep --name-status
    -c diff.renames=copies show --raw --stat --summary -p
    -c diff.renames=copy show --numstat -z
    -c diff.renames=copies show -M --name-status
    -c diff.renames=copies -c diff.renameLimit=1 show --name-status
    -c diff.renames=false show --name-status
    diff -C90 --diff-filter=C --name-status HEAD~
    -c diff.statNameWidth=12 -c diff.statGraphWidth=8 show --stat # since 2.56
    -c diff.statGraphWidth=20 show --stat=50
    -c core.quotePath=false show --stat
    -c core.bigFileThreshold=100 show --stat -p
    -c core.abbrev=100 show --raw # since 2.56
    -c diff.ignoreSubmodules=all diff HEAD~
    -c diff.ignoreSubmodules=all log --raw
    -c diff.ignoreSubmodules=all -c submodule.m.ignore=none diff --stat
    -c submodule.m.ignore=all diff --stat
    -c submodule.m.ignore=all diff --stat --ignore-submodules=none
    -c diff.submodule=log log -p module
    -c diff.submodule=log diff module
    -c diff.submodule=log diff HEAD HEAD~ module
    -c diff.submodule=diff log -p module
    -c diff.submodule=diff diff
    -c diff.submodule=log diff --submodule=short
    -c diff.submodule=log -C .git log -p -- module
    -c diff.own.binary show --stat -p
    -c diff.own.binary=false show data.own
    -c diff.default.binary show --stat
    -c diff.own.binary grep changed HEAD
    -c 'diff.own.xfuncname=^ +(a [0-9]*)' show a.own
    -c 'diff.own.funcname=^Part \\(.*\\)' show a.own
    -c diff.own.algorithm=patience -c diff.default.algorithm=minimal show # since 2.56
    -c 'diff.own.textconv=od -c' show --stat -p
    -c 'diff.own.textconv=tr a-z A-Z <' diff
    -c 'diff.default.textconv=od -c' show text.crlf
    -c diff.own.textconv=false show --no-textconv
    -c diff.own.textconv=false diff
    -c diff.external=.git/tell diff HEAD~ HEAD
    -c diff.external=.git/tell -C sub diff --exit-code -- ../a.own
    -c diff.external=false diff --no-ext-diff
    -c diff.external=false diff
    -c diff.external=false diff --quiet
    -c diff.external=false show
    -c diff.own.command=.git/tell show --ext-diff
    -c diff.external=true -c diff.trustExitCode diff --quiet # since 2.56
    -c diff.external=false -c diff.trustExitCode diff --exit-code # since 2.56
    -c grep.column -c grep.lineNumber grep -e changed -e 20
    -c grep.column grep -v -z a HEAD -- moves
    -c grep.fullName -C sub grep -l Part
    -c grep.lineNumber grep --no-line-number changed
    -c grep.patternType=fixed -c grep.extendedRegexp grep -c Part.a
    -c grep.patternType=nope grep Part
  `.map((line, index) => [line, hashAlgorithms[index % 2]]),
)("%s (%s)", (line, hash) => expectSame(repositories[hash], line));

test.each([{ GIT_DIFF_OPTS: "-u1" }, { GIT_DIFF_OPTS: "--unified=0" }, { GIT_EXTERNAL_DIFF: ".git/tell" }])(
  "%o",
  (env) => expectSame(repositories.sha1, "diff -U5 --cached", { env }),
);

test("a conflict goes through the drivers too", async () => {
  const path = workTreeWith({ ".gitattributes": "f diff=own\n", f: "base\n" });
  git(path, ["switch", "-qc", "side"]);
  commitFiles(path, { f: "theirs\n" });
  git(path, ["switch", "-q", "main"]);
  commitFiles(path, { f: "ours\n" });
  tryGit(path, ["merge", "side"]);
  await expectSame(path, "-c diff.mnemonicPrefix -c 'diff.own.textconv=tr a-z A-Z <' diff");
  await expectSame(path, "-c diff.external=echo diff --cached");
  await expectSame(path, "diff --name-only --diff-filter=U");
});

test("a file's name reaches a program as one word", async () => {
  const name = "$(touch ran) 'a'; b";
  const path = workTreeWith({ [name]: "one\n" });
  writeFiles(path, { [name]: "two\n" });
  expect((await expectSame(path, "-c diff.default.textconv=cat diff")).stdout).toContain("+two");
  expect(git(path, ["ls-files", "-o"])).toBe("");
});

test("outside the work tree, a revision is not taken for a file", async () => {
  const path = repositories.sha1;
  const elsewhere = tempDir();
  writeFiles(elsewhere, { HEAD: "" });
  for (const line of [
    "diff --name-only HEAD",
    "log --oneline HEAD",
    "diff --stat a.own",
    "diff --stat -- a.own",
    "grep -c changed HEAD",
    "rev-parse --show-cdup --is-inside-work-tree",
  ])
    await expectSame(elsewhere, `--git-dir=${path}/.git --work-tree=${path} ${line}`);
});

test("grep outside a repository refuses grep.fallbackToNoIndex by name", async () => {
  const { status, stderr } = await runPackwire(tempDir(), ["-c", "grep.fallbackToNoIndex", "grep", "x"]);
  expect({ status, stderr }).toEqual({
    status: 128,
    stderr: expect.stringContaining("grep.fallbackToNoIndex"),
  });
});
