import { chmodSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workTreeWith } from "../../../../../test/support/commits.ts";
import { git, gitSince, PACKWIRE, packwire, runGit, runPackwire } from "../../../../../test/support/git.ts";
import { expectBytes } from "../../../../../test/support/properties.ts";
import { writeFiles } from "../../../../../test/support/temp.ts";

let made = "";

function sample() {
  if (made) return made;
  made = workTreeWith({
    ".gitattributes": "*.up filter=upper\nd/v export-subst\n",
    "a.up": "a\n",
    "d/e/f": "f\n",
    "d/v": "$Format:%h$\n",
  });
  writeFiles(made, { ".gitattributes": "d/ export-ignore\n", "d/run": "run\n" });
  chmodSync(`${made}/d/run`, 0o755);
  git(made, ["config", "filter.upper.smudge", "tr a-z A-Z"]);
  git(made, ["config", "tar.tar.said.command", "cksum; echo"]);
  git(made, ["config", "remote.origin.url", "."]);
  git(made, ["config", "remote.origin.uploadpack", "false"]);
  return made;
}

test.for([
  ["", '-v --prefix=x/ --add-file=d/run --prefix=y/ --add-virtual-file="a:b":c HEAD'],
  ["", "--worktree-attributes HEAD"],
  ["", "--format=tar.said -11 HEAD"],
  ["", "--list"],
  ["", "HEAD nonesuch"],
  ["", "-9 HEAD"],
  ["", "--remote=origin --prefix=p/ HEAD -- d"],
  ["", "--remote=. --exec=git-upload-archive --format=zip -0 HEAD"],
  ["d", "--mtime=2002-02-02T02:02:02Z --add-virtual-file=a:b HEAD", "2.41"],
  ["d", "HEAD ../a.up", "2.41"],
])("in %j, archive %s is as git's", async ([directory, line, since = "2.39"], { skip }) => {
  skip(!gitSince(since));
  const args = [`${sample()}/${directory}`, ["archive", ...line.split(" ")]];
  const [ours, theirs] = await Promise.all([runPackwire(...args), runGit(...args)]);
  expect(ours.status, ours.stderr).toBe(theirs.status);
  expectBytes(ours.bytes, theirs.bytes);
  if (theirs.status === 0) expect(ours.stderr).toBe(theirs.stderr);
});

test("the output's name gives the format, and a failure leaves the file alone", async () => {
  await packwire(sample(), ["archive", "-o", "out.zip", "HEAD"]);
  expect((await runPackwire(sample(), ["archive", "-o", "out.zip", "HEAD", "nonesuch"])).status).toBe(128);
  expect(readFileSync(`${sample()}/out.zip`, "latin1")).toMatch(/^PK/);
});

test("upload-archive serves git", async () => {
  const exec = `--exec='${process.execPath}' '${PACKWIRE}' upload-archive`;
  const { status, bytes } = await runGit(sample(), ["archive", "--remote=.", exec, "HEAD", "d"]);
  expect(status).toBe(0);
  expectBytes(bytes, (await runGit(sample(), ["archive", "HEAD", "d"])).bytes);
});
