import { hashAlgorithms } from "@packwire/oid";
import { expect, test } from "vitest";
import { commitFiles, expectSound, refsOf, workTreeWith } from "../../../../test/support/commits.ts";
import { cases, expectSame } from "../../../../test/support/compare.ts";
import { copyOf, git, runPackwire } from "../../../../test/support/git.ts";
import { historyWithRenames } from "../../../../test/support/renames.ts";

const SCRIPTS = {
  sha1: cases`
    notes
    notes show
    notes add -m 'one  ' -m #two
    notes add -m again
    notes append -F file
    notes show
    notes copy HEAD HEAD~
    notes copy HEAD HEAD~
    notes add -f -C HEAD:file HEAD~
    notes list HEAD~
    notes remove HEAD HEAD:file
    notes remove --ignore-missing HEAD HEAD:file
    notes --ref commits~1 list
    notes add -m gone 1111111111111111111111111111111111111111
    notes prune -n
    notes prune -v
  `,
  sha256: cases`
    notes --ref notes/review get-ref
    notes --ref=review add --allow-empty -m '' HEAD:file
    -c core.notesRef=refs/notes/review notes
    -c core.notesRef=refs/heads/main notes add -m no
    notes add --separator=-- -m one -F file -m two # since 2.42
    notes append --no-stripspace --no-separator -m 'kept ' # since 2.42
    notes add -f -c HEAD:file
    notes add -f -m ''
    notes add -m text nowhere
  `,
};

test.each(hashAlgorithms)("notes makes git's output and commits (%s)", async (hash) => {
  const theirs = workTreeWith({}, hash);
  commitFiles(theirs, { file: "\n\nspaced  \n\n\n# out" });
  const ours = copyOf(theirs);
  for (const line of SCRIPTS[hash]) {
    await expectSame(theirs, line, { ours, env: { GIT_EDITOR: "true" } });
    expect(refsOf(ours), line).toBe(refsOf(theirs));
  }
  expect(git(ours, ["reflog", "refs/notes/commits"])).toBe(git(theirs, ["reflog", "refs/notes/commits"]));
  expectSound(ours);
});

test.each(["merge other", "edit", "copy --stdin"])("notes %s is refused by name", async (line) => {
  const { status, stderr } = await runPackwire(workTreeWith({}), ["notes", ...line.split(" ")]);
  expect([status, stderr]).toEqual([129, expect.stringMatching(/unsupported \w+ '(?:merge|edit|--stdin)'/)]);
});

const tangled = hashAlgorithms.map((hash) => historyWithRenames(hash, { skew: true }));

test.each(
  cases`
    log --all --raw -p --stat --find-object=main~3:a
    log --all --oneline --summary -p -2 --find-object=main~3:a/FILE --find-object main:c
    log --find-object=nowhere
    log --follow --author=Ann --name-status -- a/FILE # since 2.56
    log --follow -M95% --name-status -- a/FILE # since 2.56
    for-each-ref --sort=-ahead-behind:c20 '--format=%(refname) %(ahead-behind:main) %(ahead-behind:c20)' # since 2.41
    branch --format=%(ahead-behind:c20) --no-merged c20 # since 2.41
    for-each-ref --format=%(ahead-behind)
    for-each-ref --format=%(ahead-behind:nowhere)
  `.map((line, index) => [line, tangled[index % 2]]),
)("%s", (line, path) => {
  const file = git(path, ["ls-tree", "-z", "--name-only", "main~3:a"]).split("\0").at(-2);
  return expectSame(path, line.replace("FILE", file));
});
