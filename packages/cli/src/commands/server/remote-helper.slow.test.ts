import { readdirSync, readFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import {
  addCommits,
  commitFiles,
  expectSound,
  refsOf,
  workTreeWith,
  writeHook,
} from "../../../../../test/support/commits.ts";
import { copyOf, git, gitAsync, packwire, runGit, tryGit } from "../../../../../test/support/git.ts";
import { ordinaryHistory, packFilesOf } from "../../../../../test/support/histories.ts";
import { hasPostgres, usePostgres } from "../../../../../test/support/postgres-hosting.ts";
import { DISK_BACKEND, helperEnvironment } from "../../../../../test/support/remote-helpers.ts";
import { tempDir } from "../../../../../test/support/temp.ts";

const LOCATIONS = { "a directory": () => tempDir(), "a backend": () => DISK_BACKEND };
const CASES = Object.keys(LOCATIONS).flatMap((kind) => hashAlgorithms.map((hash) => [kind, hash]));

function place(location) {
  const options = { env: helperEnvironment() };
  const url = `packwire::${location}/project`;
  function cloned(...flags) {
    const path = tempDir();
    git(path, ["clone", "-q", ...flags, url, "."], options);
    return path;
  }
  return { location, url, options, cloned };
}

describe.each(CASES)("git, on %s in %s", (kind, hash) => {
  test("pushes, clones in whole and in part, and fetches", () => {
    const { url, options, cloned } = place(LOCATIONS[kind]());
    const source = copyOf(ordinaryHistory(hash));
    expect(tryGit(source, ["push", "-q", "--mirror", url], options)).toMatchObject({ status: 0, stderr: "" });
    const [mirror, shallow, partial] = [
      cloned("--mirror"),
      cloned("--depth=1"),
      cloned("--filter=blob:none"),
    ];
    expect(refsOf(mirror)).toBe(refsOf(source));
    expect(git(shallow, ["rev-list", "--count", "HEAD"])).toBe("1");
    expect(git(partial, ["rev-list", "--objects", "--all", "--missing=print"])).toMatch(/^\?/m);
    expect(git(partial, ["show", "HEAD~2"], options)).toBe(git(source, ["show", "main~2"]));

    addCommits(source, "refs/heads/main", 2);
    git(source, ["push", "-q", "--atomic", url, "main"], options);
    git(mirror, ["fetch", "-q"], options);
    git(shallow, ["fetch", "-q", "--unshallow"], options);
    expect(refsOf(mirror)).toBe(refsOf(source));
    expect(git(shallow, ["rev-list", "origin/main"])).toBe(git(source, ["rev-list", "main"]));
    expectSound(mirror);
  });

  test("lets one racing push win a branch, and all win their own", async () => {
    const { url, options, cloned } = place(LOCATIONS[kind]());
    const base = workTreeWith({ a: "a" }, hash);
    const pushers = [0, 1, 2].map(() => copyOf(base));
    /** Git runs `pre-push` after it has read the refs, so there each waits until all have seen the same. */
    function race(refspecOf) {
      const arrived = tempDir();
      const wait = `touch ${arrived}/$$; until [ $(ls ${arrived} | wc -l) = ${pushers.length} ]; do sleep 0.02; done`;
      for (const path of pushers) writeHook(`${path}/.git`, "pre-push", wait);
      return Promise.all(
        pushers.map((path, index) => runGit(path, ["push", "-q", url, refspecOf(index)], options)),
      );
    }
    const ids = pushers.map((path, index) => commitFiles(path, { b: `${index}` }));

    // The repository does not exist yet, so they race to create it too.
    const apart = await race((index) => `main:refs/heads/own-${index}`);
    expect(apart.map(({ status, stderr }) => [status, stderr])).toEqual(pushers.map(() => [0, ""]));
    git(base, ["push", "-q", url, "main"], options);
    const statuses = (await race(() => "main")).map(({ status }) => status);
    expect(statuses.toSorted()).toEqual([0, 1, 1]);

    const mirror = cloned("--mirror");
    expect(git(mirror, ["rev-parse", "main", "own-0", "own-1", "own-2"]).split("\n")).toEqual([
      ids[statuses.indexOf(0)],
      ...ids,
    ]);
    expectSound(mirror);
  });
});

test.each(Object.keys(LOCATIONS))("reading or a dry run creates no repository in %s", async (kind) => {
  const { location, url, options } = place(LOCATIONS[kind]());
  expect(tryGit(tempDir(), ["clone", "-q", url], options)).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("fatal: there is no repository 'project' at this location\n"),
  });
  git(workTreeWith({ a: "a" }), ["push", "-q", "--dry-run", url, "main"], options);
  expect((await packwire(".", ["repos", location, "list"], options)).stdout).toBe("");
});

test("a fetch is in v2, unless git's setting says otherwise", () => {
  const { url, options, cloned } = place(tempDir());
  git(workTreeWith({ a: "a" }), ["push", "-q", url, "main"], options);
  function usesV2(path, ...flags) {
    const trace = `${tempDir()}/trace`;
    git(path, [...flags, "ls-remote", url], { env: { ...options.env, GIT_TRACE_PACKET: trace } });
    return readFileSync(trace, "utf8").includes("command=ls-refs");
  }
  expect([
    usesV2(tempDir()),
    usesV2(tempDir(), "-c", "protocol.version=0"),
    usesV2(cloned("-c", "protocol.version=1")),
  ]).toEqual([true, false, false]);
});

test("a push passes the server's checks and hooks, and ends only after upkeep", () => {
  const { location, url, options } = place(tempDir());
  const [source, remote] = [workTreeWith({ a: "a" }), `${location}/project.git`];
  const push = (refspec) => tryGit(source, ["push", "-q", url, refspec], options);
  push("main");
  const blob = git(source, ["rev-parse", "HEAD:a"]);
  const tree = git(source, ["mktree"], { input: `100644 blob ${blob}\t.git\n` });
  expect(push(`${git(source, ["commit-tree", "-m", "bad", tree])}:refs/heads/bad`).stderr).toMatch(
    /hasDotgit/,
  );

  writeHook(remote, "post-receive", "echo heard");
  const pushes = 3;
  git(remote, ["config", "gc.autoPackLimit", "2"]);
  for (let count = 0; count < pushes; count++) {
    commitFiles(source, { a: `${count}` });
    expect(push("main")).toMatchObject({ status: 0, stderr: expect.stringContaining("remote: heard") });
  }
  expect(packFilesOf(remote).filter((name) => name.endsWith(".pack")).length).toBeLessThan(pushes);
  expect(
    readdirSync(remote, { recursive: true }).filter((path) => /\.lock$|tmp_|gc\.pid/.test(path)),
  ).toEqual([]);
  expectSound(remote);
});

test("a backend's module can print and leave a timer, and its failure is shown", () => {
  const directory = tempDir({
    "noisy.mjs": `import backend from "${DISK_BACKEND.slice("module:".length)}";
      console.log("loaded");
      setInterval(() => {}, 1000);
      export default process.env.BROKEN ? { ...backend, readManifest() { throw new Error("unplugged"); } } : backend;`,
  });
  const { url, options } = place(`module:${directory}/noisy.mjs`);
  const source = workTreeWith({ a: "a" });
  expect(tryGit(source, ["push", "-q", url, "main"], options)).toMatchObject({
    status: 0,
    stderr: "loaded\n",
  });
  expect(tryGit(source, ["ls-remote", url], { env: { ...options.env, BROKEN: "1" } }).stderr).toMatch(
    /fatal: .*unplugged/,
  );
  expect(tryGit(source, ["archive", `--remote=${url}`, "main"], options).stdout).toBe(
    tryGit(source, ["archive", "main"]).stdout,
  );
});

describe("PostgreSQL", () => {
  const postgres = usePostgres();
  test.runIf(hasPostgres)("takes a push from git, and gives the command a clone", async () => {
    const address = (await postgres.createDatabase()).url.replace(/(\?.*)?$/, "/project$1");
    const [url, parent] = [
      `packwire::${address}${address.includes("?") ? "&" : "?"}sslmode=disable`,
      tempDir(),
    ];
    await gitAsync(ordinaryHistory("sha256"), ["push", "-q", "--mirror", url], { env: helperEnvironment() });
    await packwire(parent, ["clone", "--mirror", url]);
    expect(refsOf(`${parent}/project.git`)).toBe(refsOf(ordinaryHistory("sha256")));
  });
});
