import { expect, test } from "vitest";
import { cases, expectSame } from "../../../../../test/support/compare.ts";
import { copyOf, git, gitBytes, runPackwire } from "../../../../../test/support/git.ts";
import { patchHistory } from "../../../../../test/support/patches.ts";
import { filesOf } from "../../../../../test/support/snapshots.ts";

const source = patchHistory("sha256");
git(source, ["reset", "-q", "--hard", "main~1"]);
git(source, ["notes", "add", "-m", "A note", "HEAD~1"]);
git(source, ["config", "format.signature", "the end"]);

test.each(cases`
  format-patch --stdout --root
  format-patch --stdout HEAD~2 -N -p --no-signature --zero-commit
  format-patch --stdout -n -1 HEAD~1 --subject-prefix=X -v3 --signoff --notes -U1
  format-patch --stdout HEAD~5..HEAD~3 --rfc --find-copies-harder --patience --numstat
  format-patch --stdout --root --no-binary --cc=c@d --add-header=X:y -- d bin
  -c diff.noprefix -c diff.submodule=log -c format.numbered=false -c format.to=t@u -c format.from=true format-patch --stdout -3
  -c format.mboxrd -c format.noprefix -c format.encodeEmailHeaders=false format-patch --stdout --root # since 2.41
  -c format.thread format-patch --stdout -1 --no-thread
  format-patch --stdout -k -n -1
  log -C -C --name-status
  diff --find-copies-harder --name-status HEAD~4 HEAD~3
`)("%s", (line) => expectSame(source, line));

test.each(cases`
  format-patch -o out/here -v2 --root
  -c format.suffix=.txt -c format.outputDirectory=o format-patch --filename-max-length=20 -3
`)("%s writes git's files", async (line) => {
  const [theirs, ours] = [copyOf(source), copyOf(source)];
  await expectSame(theirs, line, { ours });
  expect(filesOf(ours)).toEqual(filesOf(theirs));
});

test.each(cases`
  apply --stat --numstat --summary
  apply --numstat -z -R --directory=x/y
  apply --check
  apply -R --index
  apply -R --exclude=d/e --include=d* --include=link
`)("%s", async (line) => {
  const [theirs, ours] = [copyOf(source), copyOf(source)];
  git(theirs, ["update-index", "--refresh"]);
  await expectSame(theirs, line, { ours, input: gitBytes(source, ["diff", "--binary", "HEAD~5", "HEAD"]) });
  const stateOf = (path) => [filesOf(path), git(path, ["ls-files", "--stage"])];
  expect(stateOf(ours)).toEqual(stateOf(theirs));
});

test.each([
  [["-c", "format.coverLetter", "format-patch", "--stdout", "-1"], "format.coverLetter"],
  [["apply", "--reject"], "--reject"],
])("%j is refused by name", async (args, name) => {
  const { status, stderr } = await runPackwire(source, args);
  expect([status >= 128, stderr]).toEqual([true, expect.stringContaining(name)]);
});
