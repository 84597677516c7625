import { connectLfsLocks, createLfsServer } from "@packwire/lfs";
import { parseRemoteUrl } from "@packwire/protocol";
import { createHttpTransport } from "@packwire/transport-http";
import { createNodeHandler } from "@packwire/transport-http/node";
import { createSshTransport } from "@packwire/transport-ssh";
import { createServer, directoryHooks } from "packwire/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { startPackwire } from "../../../../test/support/daemons.ts";
import { gitInit, packwire, runGit } from "../../../../test/support/git.ts";
import { hasLfs, startGuarded, withLfs } from "../../../../test/support/guarded-server.ts";
import { hasPostgres, usePostgres } from "../../../../test/support/postgres-hosting.ts";
import { toArray } from "../../../../test/support/properties.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const postgres = usePostgres();
const ACCESS = '[repository "*"]\nwrite = ann, bob\n';

/** Runs git in one directory, and gives all that it prints once its outcome is as expected. */
const inside = (path, run) =>
  async function git(line, succeeds = true) {
    const { status, stdout, stderr } = await run(path, line);
    expect(status === 0, `${line}: ${stdout}${stderr}`).toBe(succeeds);
    return stdout + stderr;
  };

describe.skipIf(!hasLfs)("git-lfs", () => {
  test.for([
    ["http", "sha1", () => tempDir()],
    ["ssh", "sha256", () => "memory:"],
  ])("locks, lists, is halted and unlocks over %s, in %s", async ([scheme, hash, location]) => {
    const server = await startGuarded(location(), ACCESS);
    const [annPath, bobPath] = [gitInit(hash), tempDir()];
    const [ann, bob] = [inside(annPath, server.as("ann", scheme)), inside(bobPath, server.as("bob", scheme))];
    writeFiles(annPath, { "art/é.bin": "one" });
    for (const line of ["remote add origin @/r.git", "lfs update", "add .", "commit -qm one"])
      await ann(line);
    await ann("-c lfs.locksverify=true push -qu origin main");
    expect(await ann("lfs lock art/é.bin")).toContain("Locked art/é.bin");

    for (const line of ["clone -q -b main @/r.git .", "config lfs.locksverify true", "lfs lock b.bin"])
      await bob(line);
    expect(await bob("lfs lock art/é.bin", false)).toContain("is locked by 'ann'");
    expect(await bob("lfs locks --verify")).toMatch(
      /^ {2}art\/é\.bin\s+ann\s+ID:\S+\nO b\.bin\s+bob\s+ID:\S+\n$/,
    );
    expect(JSON.parse(await ann("lfs locks --json --path b.bin"))).toMatchObject([
      { owner: { name: "bob" } },
    ]);
    expect(await bob("lfs unlock art/é.bin", false)).toContain("is locked by 'ann'");
    expect(await bob("lfs unlock --force art/é.bin", false)).toContain("'bob' may not force");

    writeFiles(bobPath, { "art/é.bin": "two" });
    await bob("commit -qam two");
    expect(await bob("push -q", false)).toMatch(/Unable to push locked files:\n\* art\/é\.bin - ann/);
    expect(await ann("lfs unlock art/é.bin")).toContain("Unlocked");
    await bob("push -q");

    const ssh = createSshTransport({ command: server.as("bob", "ssh").env.GIT_SSH_COMMAND });
    const ours = connectLfsLocks(
      { url: parseRemoteUrl(`${server.as("bob", "ssh").url}r.git`), foreign: false },
      { transportFor: (url) => (url.scheme === "ssh" ? ssh : createHttpTransport()) },
    );
    const [theirs] = await toArray(ours.list());
    expect(await ours.unlock(theirs.id)).toMatchObject({ path: "b.bin", owner: "bob" });
  });

  test("forces an unlock where the server allows it", async () => {
    const hooks = directoryHooks(tempDir(), { create: true });
    onTestFinished(hooks.close);
    const service = createServer({ ...hooks, authenticate: ({ username }) => username });
    const { endpoint } = createLfsServer(service, { mayForceUnlock: ({ user }) => user === "bob" });
    const { url } = await serve(createNodeHandler(service, { endpoints: [endpoint] }));
    const [path, env] = [gitInit(), withLfs()];
    const [ann, bob] = ["ann", "bob"].map((user) => {
      const remote = `remote.origin.url=${url.replace("//", `//${user}:-@`)}/r.git`;
      return inside(path, (cwd, line) => runGit(cwd, ["-c", remote, ...line.split(" ")], { env }));
    });
    await ann("commit -q --allow-empty -m one");
    await ann("lfs lock a.bin");
    expect(await bob("lfs unlock --force a.bin")).toContain("Unlocked");
    expect(await ann("lfs locks")).toBe("");
  });
});

test.for([
  ["a directory", () => tempDir()],
  ["SQLite", () => `sqlite:${tempDir()}/git.db`],
  ["PostgreSQL", async () => (await postgres.createDatabase()).url],
])(
  "of users who race through two servers on %s, one wins each path for good",
  async ([kind, make], { skip }) => {
    skip(kind === "PostgreSQL" && !hasPostgres);
    const [location, files] = [await make(), tempDir()];
    await packwire(files, ["repos", location, "create", "r"]);
    const tokens = [];
    for (const user of ["ann", "bob"])
      tokens.push((await packwire(files, ["token", "secret", user, "r", "--write"])).stdout.trim());
    async function start(token) {
      const server = await startPackwire(location, [
        "--http",
        "0",
        "--allow-push",
        "--token-secret",
        `${files}/secret`,
      ]);
      onTestFinished(() => server.close("SIGKILL"));
      const locks = connectLfsLocks(
        { url: parseRemoteUrl(`${server.http}/r.git/info/lfs`), foreign: false },
        { transportFor: () => createHttpTransport({ credentials: { token } }) },
      );
      return { server, locks };
    }
    const both = await Promise.all(tokens.map(start));
    const paths = [..."abcdefghij"];
    const results = await Promise.allSettled(
      paths.flatMap((path) => both.map(({ locks }) => locks.lock(path))),
    );
    const won = results.flatMap(({ value }) => value ?? []);
    expect(won.map(({ path }) => path)).toEqual(paths);
    expect(results.flatMap(({ reason }) => reason?.code ?? [])).toEqual(paths.map(() => "locked"));
    await Promise.all(both.map(({ server }) => server.close("SIGKILL")));
    expect(await toArray((await start(tokens[0])).locks.list())).toEqual(won);
  },
);
