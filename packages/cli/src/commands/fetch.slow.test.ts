// Each command line is run by git and by packwire in twin clones, which then have to be the same in every respect.

import { hashAlgorithms } from "@packwire/oid";
import { afterAll, expect, test } from "vitest";
import { addCommits, expectSound, openHandedCopy, refsOf } from "../../../../test/support/commits.ts";
import { cases, expectSame, words } from "../../../../test/support/compare.ts";
import {
  copyOf,
  git,
  gitAsync,
  gitInit,
  packwire,
  runPackwire,
  tryGit,
} from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { listen, runHttpBackend } from "../../../../test/support/http-backend.js";
import { stateOf } from "../../../../test/support/snapshots.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const server = await listen(runHttpBackend);
afterAll(() => server.close());

/** The remote moves on in every way that it can. */
function advance(remote) {
  addCommits(remote, "refs/heads/main", 3);
  addCommits(remote, "refs/heads/fresh", 2, "v10");
  addCommits(remote, "refs/heads/rewound", 1, "v10");
  addCommits(remote, "refs/pull/7/head", 1, "main");
  git(remote, ["update-ref", "-d", "refs/heads/topic/one"]);
  git(remote, ["tag", "-am", "tip", "at-tip", "main"]);
  git(remote, ["tag", "-am", "inside", "inside", "main~1"]);
  git(remote, ["tag", "old", "v20~1"]);
  git(remote, ["tag", "outside", "refs/pull/7/head"]);
  git(remote, ["tag", "-f", "light", "main"]);
  git(remote, ["tag", "-d", "v20"]);
}

async function twins(hash, cloneFlags) {
  const remote = openHandedCopy(hash);
  git(remote, ["branch", "rewound", "v20"]);
  const url = server.url + remote;
  const theirs = tempDir();
  await gitAsync(theirs, ["clone", ...cloneFlags, url, "."]);
  advance(remote);
  const ours = copyOf(theirs);
  for (const path of [theirs, ours]) tryGit(path, ["update-index", "--refresh"]);
  return { remote, url, theirs, ours };
}

async function expectSameSteps({ remote, url, theirs, ours }, lines, version) {
  for (const line of lines.split("; ")) {
    const filled = line
      .replace("URL", url)
      .replace("ID", () => git(remote, ["rev-parse", "refs/pull/7/head"]));
    // Git overlooks a tag that it has just unpacked.
    await expectSame(
      theirs,
      ["-c", `protocol.version=${version}`, "-c", "fetch.unpackLimit=1", ...words(filled)],
      { ours },
    );
  }
  expect(stateOf(ours)).toEqual(stateOf(theirs));
}

const rotating = (lines) =>
  lines.map((line, index) => [line, hashAlgorithms[(index >> 1) % 2], [2, 0][index % 2]]);

test.each(
  rotating(cases`
    fetch
    fetch origin; fetch
    fetch --prune
    fetch -p -P
    fetch --tags
    fetch --tags --force
    fetch --no-tags
    fetch --all
    fetch --dry-run
    fetch origin main
    fetch origin main fresh; fetch -a origin rewound
    fetch origin fresh:local
    fetch origin rewound:refs/remotes/origin/rewound
    fetch origin --refmap= main
    fetch origin tag at-tip
    fetch origin +refs/pull/*/head:refs/remotes/pr/*
    fetch origin refs/heads/*:refs/x/* ^refs/heads/fresh
    fetch origin ID
    fetch origin ID:refs/heads/by-id
    fetch URL
    fetch URL fresh:tags/t
    -c remote.origin.fetch=^refs/heads/fresh -c branch.main.merge=refs/pull/7/head fetch
    -c url.URL.insteadOf=short: fetch short: main
    fetch --depth 2
    fetch --filter=blob:none origin
    remote add -f -t fresh -m fresh second URL; remote -v
    remote rename origin upstream; remote # since 2.56
    remote remove origin; remote remove origin
    remote add origin URL; remote set-url --add origin two; remote set-url --push origin three; remote get-url --all origin; remote -v
    remote set-branches origin fresh; remote update; remote set-head origin fresh
    -c fetch.prune -c fetch.pruneTags fetch origin main
    fetch -p -P URL # since 2.56
    fetch -P # since 2.56
    fetch --prefetch --no-tags
    fetch --porcelain --no-write-fetch-head origin refs/pull/7/head # since 2.56
    fetch --set-upstream origin fresh
    fetch --set-upstream origin fresh main; fetch --set-upstream origin v10
    fetch --deepen=2 # since 2.56
    fetch --negotiation-tip=v10 --negotiation-tip=heads/*
    fetch origin main; fetch origin nope
    remote set-head origin -d; fetch # since 2.56
    remote set-head origin -d; -c fetch.followRemoteHEAD=never fetch
    remote set-head origin rewound; -c fetch.followRemoteHEAD=warn fetch # since 2.56
    remote set-head origin rewound; -c remote.origin.followRemoteHEAD=always fetch # since 2.56
    config remote.origin.followRemoteHEAD always; remote set-head origin rewound # since 2.56
    remote add second URL; -c remote.second.skipDefaultUpdate -c fetch.followRemoteHEAD=never fetch --all -q
    remote add origin/sub URL # since 2.56
    remote prune -n origin; remote prune origin
  `),
)("%s (%s, v%i)", async (lines, hash, version) => expectSameSteps(await twins(hash, []), lines, version));

test.each(
  rotating(cases`
    fetch
    fetch --depth=5
    fetch --depth=1
    fetch --deepen=4
    fetch --deepen=4; fetch --unshallow
    fetch --unshallow
    fetch --shallow-since=1600072000
    fetch --shallow-exclude=v10
    fetch origin fresh:fresh
  `),
)("in a shallow clone: %s (%s, v%i)", async (lines, hash, version) =>
  expectSameSteps(await twins(hash, ["--depth=2"]), lines, version),
);

test.each(
  rotating(cases`
    --depth=1
    --depth=12 --no-single-branch
    --depth=3 -b v20
    --single-branch -b topic/one
    --single-branch --bare
    --mirror --depth=2 # since 2.56
    --shallow-since=2020-09-14T10:00:00Z
    --shallow-exclude=v10
    --filter=blob:none
    --filter=blob:limit=1300 --no-checkout
    --filter=tree:0 --bare
    --filter=tree:1 --depth=2
  `),
)("clone %s (%s, v%i)", async (line, hash, version) => {
  const [theirs, ours] = [tempDir(), tempDir()];
  await expectSame(
    theirs,
    ["-c", `protocol.version=${version}`, "clone", ...words(line), server.url + openHandedCopy(hash), "."],
    { ours },
  );
  // Git writes the tags that it follows loose.
  for (const path of [theirs, ours]) git(path, ["pack-refs"]);
  expect(stateOf(ours)).toEqual(stateOf(theirs));
});

test.each([
  "fetch origin nope",
  "fetch origin main:main",
  "fetch origin main:x fresh:x",
  "fetch --unshallow",
  "fetch --depth=0",
  "fetch --refmap=refs/heads/*:refs/x/*",
  "-c fetch.negotiationAlgorithm=odd fetch",
  "-c protocol.allow=odd fetch",
  "fetch --multiple origin nope",
  "fetch --atomic --tags",
])("%s fails, and moves no ref", async (line) => {
  const { theirs, ours } = await twins("sha1", []);
  const before = refsOf(ours);
  expect((await expectSame(theirs, line, { ours })).status).not.toBe(0);
  expect(refsOf(ours)).toBe(before);
});

test.each([0, 2])("history from a shallow remote is taken only when asked (v%i)", async (version) => {
  const remote = tempDir();
  git(remote, ["clone", "-q", "--bare", "--depth=2", `file://${ordinaryHistory()}`, "."]);
  const ours = gitInit();
  const fetch = (...flags) =>
    runPackwire(ours, [
      "-c",
      `protocol.version=${version}`,
      "fetch",
      ...flags,
      server.url + remote,
      "main:copy",
    ]);
  expect(await fetch()).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/shallow roots are not allowed/),
  });
  expect(refsOf(ours)).toBe("");
  expect((await fetch("--update-shallow")).status).toBe(0);
  expect(git(ours, ["rev-list", "copy"])).toBe(git(remote, ["rev-list", "main"]));
  expectSound(ours);
});

test("a path is cloned as git clones it", async () => {
  const parent = tempDir();
  openHandedCopy("sha1", `${parent}/source.git`);
  await packwire(parent, ["clone", "source", "ours"]);
  addCommits(`${parent}/source.git`, "refs/heads/main");
  await packwire(`${parent}/ours/d0`, ["fetch"]);
  expect(git(`${parent}/ours`, ["rev-parse", "origin/main"])).toBe(
    git(`${parent}/source.git`, ["rev-parse", "main"]),
  );
  expect((await runPackwire(parent, ["clone", "nowhere"])).stderr).toMatch(
    /does not appear to be a git repository/,
  );
  expect(
    (await runPackwire(parent, ["-c", "protocol.file.allow=never", "clone", "source", "x"])).stderr,
  ).toMatch(/not allowed/);
});
