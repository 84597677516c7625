import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, test } from "vitest";
import { commitFiles, workTreeWith } from "../../../../test/support/commits.ts";
import { cases, expectSame } from "../../../../test/support/compare.ts";
import { copyOf, git, gitSince } from "../../../../test/support/git.ts";
import { writeFiles } from "../../../../test/support/temp.ts";

const text = (last) => `${"a line that stays\n".repeat(10)}${last}\n`;
const LONG = `Ünïcode ${"and a long subject ".repeat(6)}\n\nFrom here on,\nthe body.\n\n- one\n- two`;
const TAGS =
  "v1.0 v1.0-rc1 v1.0-rc10 v1.0-rc2 v1.0-pre1 v1.0-ck1 v1.00 v1.01 v1.010 v1.09 v1.9 v1.10 v1.0a v10";

const repositories = {};
beforeAll(() => {
  for (const hash of hashAlgorithms) {
    const path = workTreeWith({ old: text("one"), other: "1\n" }, hash);
    commitFiles(path, { old: text("two") }, LONG);
    git(path, ["switch", "-qc", "side"]);
    commitFiles(path, { old: text("three") }, "On the side a+b");
    git(path, ["switch", "-q", "main"]);
    commitFiles(path, { old: null, "dir/new": text("two") }, `Rename ${"with many plain words ".repeat(6)}`);
    commitFiles(path, { other: "2\n" }, "Unrelated");
    git(path, ["merge", "-q", "side"]);
    commitFiles(path, { "dir/copy": text("three") }, "Copy");
    git(path, ["commit", "-q", "--allow-empty", "-m", "By another", "--author", "Zoë, Jr. <z@example.com>"]);
    for (const name of TAGS.split(" ")) git(path, ["tag", name, "side"]);
    git(path, ["tag", "-a", "-m", "inner", "inner", "main~"]);
    git(path, ["tag", "-a", "-m", "outer", "outer", "inner"]);
    for (const ref of ["refs/remotes/origin/main", "refs/changes/1", "refs/heads/v10"])
      git(path, ["update-ref", ref, "main"]);
    for (const ref of ["commits", "review", "ci/linux"])
      git(path, ["notes", `--ref=${ref}`, "add", "-m", `é ${ref}\n\nmore`]);
    git(path, ["update-ref", `refs/others/${git(path, ["rev-parse", "main~"])}`, "side"]);
    writeFiles(path, { map: "Mapped <m@example.com> <z@example.com>\n" });
    repositories[hash] = path;
  }
});

test.each(
  cases`
    -c log.date=human log
    -c log.date=auto:short log -1
    -c log.date=nope log --oneline
    -c 'log.date=format:%c|%D|%j|%U|%W|%V|%G|%-d|%_m|%^a|%I%p|%5Y|%Q|%Z' log -1
    -c log.date=iso log -1 --pretty=reference
    log -1 --pretty=reference --date=iso
    -c log.abbrevCommit -c log.decorate log -1
    -c log.abbrevCommit -c log.decorate log -1 --pretty=raw
    -c log.decorate=nope log -1
    -c log.decorate=full -c log.initialDecorationSet=all log --oneline --all
    -c log.excludeDecoration=tags -c log.excludeDecoration=refs/remotes/* log --oneline --decorate
    -c log.excludeDecoration=refs/heads/main log -1 --format=%d
    -c log.excludeDecoration=HEAD log -1 --format=%D
    -c log.showRoot=false log --stat side
    -c log.showRoot=false show --root side~2
    -c log.follow log --oneline side -- old
    -c log.follow log --name-status dir/new # since 2.56
    -c log.follow -C dir log -p copy # since 2.56
    -c log.follow log -2 --oneline dir/copy # since 2.56
    -c log.follow -c log.graphIndent=false log --graph --oneline dir/new # since 2.56
    -c log.follow log --oneline dir/new other
    -c log.follow log --oneline dir
    -c log.follow log --oneline --no-follow dir/new
    -c log.follow log --oneline -- *ew
    log --follow dir/new other
    log -1 --diff-filter=R --oneline
    -c mailmap.file=map -C dir log -1
    -c mailmap.file=map -c log.mailmap=false log -1 --author=Mapped --format=%aN
    -c mailmap.file=map -c log.mailmap=false log -1 --mailmap
    -c mailmap.file=map for-each-ref '--format=%(authorname:mailmap) %(authoremail:mailmap,trim)' refs/heads # since 2.56
    -c format.pretty=oneline log -2
    -c format.pretty=raw log -1
    -c format.pretty=email log
    -c format.pretty=mboxrd log --stat side
    -c format.pretty=mine -c pretty.mine=yours -c pretty.yours=%s log -2
    -c pretty.a=b -c pretty.b=a log --pretty=a
    -c pretty.short=%s log -1 --pretty=sh
    log -1 --pretty=ful
    log '--format=%h %<|(20,trunc)%s|%>|(40)%an|%ah%(decorate)' # since 2.56
    log '--format=%h%n%w(30,2,4)%B%w(0,1,1)%an%n%cn'
    -c notes.displayRef=refs/notes/* log -1
    -c notes.displayRef=refs/notes/review -c notes.displayRef=refs/notes/nope log -1 --format=%N
    -c core.notesRef=refs/notes/ci/linux show -s
    log --grep=more
    -c grep.patternType=extended log --oneline --grep=Copy|Unrelated
    -c grep.patternType=fixed log --oneline --basic-regexp --grep=C.py
    -c i18n.logOutputEncoding=ISO-8859-1 log
    -c i18n.commitEncoding=latin1 log '--format=é %an %s'
    -c versionsort.suffix=-pre -c versionsort.suffix=-rc tag --sort=v:refname
    -c versionsort.suffix=-rc -c versionsort.suffix= -c versionsort.suffix=-ck -c tag.sort=-version:refname tag
    -c versionsort.prereleaseSuffix=-rc for-each-ref --sort=v:refname refs/tags
    -c tag.sort=version:refname tag
    -c branch.sort=-committerdate -c column.ui=auto branch
    for-each-ref '--format=%(refname) %(*objecttype) %(*subject)' --points-at=main~ # since 2.56
    -c core.warnAmbiguousRefs=false for-each-ref --format=%(refname:short)
    rev-parse --abbrev-ref=loose refs/tags/v10 --abbrev-ref=strict refs/tags/v10
  `.map((line, index) => [line, hashAlgorithms[index % 2]]),
)("%s (%s)", (line, hash) => expectSame(repositories[hash], line));

test.each([
  { GIT_NOTES_REF: "refs/notes/review" },
  { GIT_NOTES_DISPLAY_REF: "refs/notes/ci/*:refs/notes/commits" },
  { GIT_REPLACE_REF_BASE: "refs/others/" },
])("%o", (env) =>
  expectSame(repositories.sha1, "-c notes.displayRef=refs/notes/review log --decorate", { env }),
);

test("grafts change the parents that are walked, named and shown", async () => {
  const path = copyOf(repositories.sha1);
  writeFiles(path, {
    ".git/info/grafts": `${git(path, ["rev-parse", "main~"])} ${git(path, ["rev-parse", "side~"])}\n`,
  });
  for (const line of [
    "log --format=%h|%p|%d --stat",
    "rev-parse main~2 main~^@",
    "rev-list --parents main",
    "merge-base main side",
  ])
    await expectSame(path, line);
});

test("dates for people, over the last days", async () => {
  const path = workTreeWith({});
  for (const days of [400, 40, 6, 3, 1.5, -2])
    git(path, [
      "commit",
      "-q",
      "--allow-empty",
      "-m",
      "x",
      `--date=${Math.floor(Date.now() / 1000 - days * 86_400)} +0530`,
    ]);
  for (const style of ["human", "human-local"]) await expectSame(path, `log --format=%ad --date=${style}`);
});

test.runIf(gitSince("2.56"))(
  "core.disambiguate chooses among the objects that an abbreviation fits",
  async () => {
    const path = workTreeWith({});
    const script = Array.from({ length: 600 }, (_, index) => {
      const data = `data ${String(index).length}\n${index}\n`;
      return `commit refs/heads/many\ncommitter A <a@example.com> 1 +0000\n${data}M 100644 inline f\n${data}`;
    });
    git(path, ["fast-import", "--quiet"], { input: script.join("") });
    const input = git(path, ["cat-file", "--batch-all-objects", "--batch-check"]).replace(
      /(?<=^.{4}).*/gm,
      "",
    );
    for (const hint of ["none", "blob", "commit", "tree", "treeish"])
      await expectSame(path, `-c core.disambiguate=${hint} cat-file --batch-check`, { input });
  },
);
