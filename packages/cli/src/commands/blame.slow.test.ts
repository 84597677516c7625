import { appendFileSync, readFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, expect, test } from "vitest";
import { commitFiles } from "../../../../test/support/commits.ts";
import { cases, expectSame, words } from "../../../../test/support/compare.ts";
import { git, gitLines, runGit, runPackwire } from "../../../../test/support/git.ts";
import { tangledHistory } from "../../../../test/support/tangled-history.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const clones = [];
beforeAll(() => {
  for (const hash of hashAlgorithms) {
    const path = tempDir();
    git(path, ["clone", "-q", tangledHistory(hash), "."]);
    const [first, second] = gitLines(path, ["ls-files"]);
    git(path, ["mv", first, "f"]);
    commitFiles(path, {
      ".mailmap": "Zoë <a1@example.com>\n",
      ".gitattributes": "f diff=upper\ncrlf text\n",
      "sub/naïve": "int one()\n{\n}\nint two()\n{\n}\nno end",
      crlf: "a\nb\n",
      ignored: gitLines(path, ["rev-list", "HEAD"])
        .filter((_, index) => index % 2)
        .join("\n"),
      ...Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`many/${index}`, ""])),
    });
    git(path, ["mv", second, "staged"]);
    appendFileSync(`${path}/staged`, "more\n");
    writeFiles(path, { crlf: "a\r\nc\r\n", other: `new\n${readFileSync(`${path}/f`)}` });
    clones.push(path);
  }
});

const marks = ["-c", "blame.markIgnoredLines=true", "-c", "blame.markUnblamableLines=true"];

test.each(
  cases`
    blame f # since 2.56
    blame -p HEAD f
    blame --incremental f HEAD
    blame --line-porcelain -C v22.. -- f
    blame -b -e -n -t --abbrev=10 -w -M f # since 2.56
    blame -c -l -L 2,+3 -L /a/,20 f
    -c blame.date=short -c blame.showRoot=true blame --first-parent -f f # since 2.56
    -c blame.ignoreRevsFile=ignored blame f # since 2.56
    blame -p --ignore-revs-file ignored f # since 2.50
    -C sub blame -p -L :two naïve
    -c 'diff.upper.textconv=tr a-z A-Z <' blame -ls f
    blame -ls staged
    blame -ls crlf
    blame -ls --contents other f
    blame --diff-algorithm=histogram -l f # since 2.53
    blame other
    blame -L 900 f
    blame -L x f
    last-modified # since 2.56
    last-modified -r -t -z # since 2.56
    last-modified --max-depth=1 v40..HEAD~ # since 2.56
    -C sub last-modified -r -1 . ../f # since 2.56
    describe --dirty
    describe --tags --long --abbrev=5 HEAD~3 v13
    describe --all --match=x --no-match --exclude=main --dirty=+
    describe --exact-match
  `.map((line, index) => [line, index % hashAlgorithms.length]),
)("%s", async (line, index) => {
  await expectSame(clones[index], [...marks, ...words(line)]);
});

test("lines that are not committed have git's stand-in for a commit", async () => {
  const [theirs, ours] = await Promise.all(
    [runGit, runPackwire].map(async (run) => (await run(clones[0], ["blame", "-p", "staged"])).stdout),
  );
  const timeless = (text) => text.replace(/^(\w+-time) \d+$/gm, "$1");
  expect(timeless(ours)).toBe(timeless(theirs));
  expect(ours).toContain("author Not Committed Yet");
});

test.each(["blame --reverse f", "describe --contains"])("%s is refused by name", async (line) => {
  expect(await runPackwire(clones[0], words(line))).toMatchObject({
    status: 129,
    stderr: expect.stringContaining(words(line)[1]),
  });
});
