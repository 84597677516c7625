import { hashAlgorithms } from "@packwire/oid";
import { findLatestRelease, openRevision } from "packwire";
import { describe, expect, test } from "vitest";
import { openHandedCopy } from "../../../../test/support/commits.ts";
import { copyOf, git, gitBytes, gitLines, packwire, runPackwire } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { toArray } from "../../../../test/support/properties.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";

describe.each(hashAlgorithms)("%s", (hash) => {
  test("a remote revision fetches only what is read", async () => {
    const remote = openHandedCopy(hash);
    const revision = await openRevision(`git+${(await serve()).url}${remote}//d1#v20`);
    const count = async (type) => (await toArray(revision.objects.list({ type }))).length;
    expect(await revision.files.readdir()).toEqual(gitLines(remote, ["ls-tree", "--name-only", "v20:d1"]));
    expect(await revision.files.readFile("e1/f1.txt", "utf8")).toBe(
      `${git(remote, ["show", "v20:d1/e1/f1.txt"])}\n`,
    );
    expect([await count("commit"), await count("blob")]).toEqual([1, 1]);
    await revision.close();
  });
});

test("cat and ls work with a server that allows little", async () => {
  const remote = ordinaryHistory();
  const url = (await serve()).url + remote;
  for (const [flags, address, revision] of [
    [[], url, "v10"],
    [["-c", "protocol.version=0"], url, "main~3"],
    [[], `git+file://${remote}`, git(remote, ["rev-parse", "main~2"])],
  ])
    expect((await packwire(tempDir(), [...flags, "cat", `${address}//d0/f0.txt#${revision}`])).bytes).toEqual(
      gitBytes(remote, ["show", `${revision}:d0/f0.txt`]),
    );
  expect((await packwire(tempDir(), ["ls", `${url}//d0`])).stdout).toBe("e2/\nf0.txt\n");
  expect(await runPackwire(tempDir(), ["cat", `${url}//none`])).toMatchObject({
    status: 128,
    stderr: "fatal: 'none' does not exist\n",
  });
});

test("the latest release is found by semver, from the refs alone", async () => {
  const remote = copyOf(ordinaryHistory());
  for (const tag of ["v1.9.0", "v1.10.0", "2.0.0-rc.1", "cli/v3.0.0", "version-9"])
    git(remote, ["tag", "-am", "release", tag]);
  const latest = async (options) => (await findLatestRelease(remote, options))?.tag;
  expect(await findLatestRelease(remote)).toEqual({
    tag: "v1.10.0",
    version: "1.10.0",
    id: git(remote, ["rev-parse", "HEAD"]),
  });
  expect([
    await latest({ prereleases: true }),
    await latest({ prefix: "cli/" }),
    await latest({ range: "~1.9" }),
    await latest({ prefix: "x" }),
  ]).toEqual(["2.0.0-rc.1", "cli/v3.0.0", "v1.9.0", undefined]);
});
