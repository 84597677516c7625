import { randomBytes } from "node:crypto";
import { mkdirSync } from "node:fs";
import { Config } from "@packwire/config";
import { connectLfsLocks, lfsAddress } from "@packwire/lfs";
import { createHttpTransport } from "@packwire/transport-http";
import { createSshTransport } from "@packwire/transport-ssh";
import { clone, listRemote, Repository } from "packwire";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { words } from "./support/compare.ts";
import { CURRENT_BIN } from "./support/current.ts";
import { available, sshCommand, sshKey } from "./support/daemons.ts";
import { git, gitAsync, gitInit } from "./support/git.ts";
import { startGitea } from "./support/gitea.js";
import { hasLfs, withLfs } from "./support/guarded-server.ts";
import { expectFailure } from "./support/properties.ts";
import { filesOf } from "./support/snapshots.ts";
import { tempDir, writeFiles } from "./support/temp.ts";

const GITEA = `${CURRENT_BIN}/gitea`;

describe.runIf(available("Gitea", GITEA) && hasLfs)("with Gitea", () => {
  let gitea: Awaited<ReturnType<typeof startGitea>>;
  /** Git has OpenSSH and git-lfs. We have only the home directory, with its `.netrc` and `.ssh`. */
  let theirEnv: object;
  let env: object;

  beforeAll(async () => {
    const [key, hostKey] = [sshKey(), sshKey()];
    const root = `${tempDir()}/gitea`;
    mkdirSync(root);
    gitea = await startGitea(root, GITEA, { hostKey: hostKey.secret });
    await gitea.api("user/keys", { title: "key", key: key.public });
    const HOME = tempDir({
      ".netrc": `machine 127.0.0.1 login ${gitea.login.replace(":", " password ")}\n`,
      ".ssh/id_ed25519": key.secret,
      ".ssh/known_hosts": `[127.0.0.1]:${gitea.sshPort} ${hostKey.public}\n`,
    });
    env = { ...process.env, HOME };
    theirEnv = { HOME, ...withLfs(), GIT_SSH_COMMAND: sshCommand(key) };
  }, 120_000);
  afterAll(() => gitea?.stop());

  async function run(cwd, ...lines) {
    let stdout = "";
    for (const line of lines) ({ stdout } = await gitAsync(cwd, words(line), { env: theirEnv }));
    return stdout;
  }

  async function closing(opening) {
    const repository = await opening;
    onTestFinished(() => repository.close());
    return repository;
  }

  async function commit(repository, path, files) {
    writeFiles(path, files);
    await repository.add();
    await repository.commit({ message: Object.keys(files).join() });
  }

  const refsOf = (path) => git(path, ["for-each-ref", "refs/remotes", "refs/tags"]);

  describe.for([
    ["http", "sha1"],
    ["http", "sha256"],
    ["ssh", "sha1"],
    ["ssh", "sha256"],
  ])("over %s, in %s", ([scheme, hash]) => {
    const [source, theirs] = [gitInit(hash), tempDir()];
    let url: string;

    beforeAll(async () => {
      const name = `${scheme}-${hash}`;
      await gitea.api("user/repos", { name, private: true, object_format_name: hash });
      url = `${scheme === "http" ? gitea.url : `ssh://git@127.0.0.1:${gitea.sshPort}`}/ann/${name}.git`;
      git(source, ["remote", "add", "origin", url]);
    });

    test("git clones what we push to an empty repository, large files too", async () => {
      const repository = await closing(Repository.open(source, { env }));
      await commit(repository, source, { ".gitattributes": "*.bin filter=lfs -text\n", text: "one\n" });
      await commit(repository, source, {
        text: "two\n",
        "a.bin": randomBytes(1_500_000),
        "d/b.bin": "small",
      });
      // More than http.postBuffer, so that the pack goes in chunks.
      await commit(repository, source, { noise: randomBytes(1_200_000) });
      git(source, ["tag", "-am", "first", "v1"]);
      git(source, ["branch", "side", "HEAD~"]);
      expect(await repository.push({ refspecs: ["main", "side", "v1"] })).toMatchObject({ ok: true });

      await run(theirs, `clone -q ${url} .`, "fsck --strict", "lfs fsck");
      expect(filesOf(theirs)).toEqual(filesOf(source));
      expect(git(theirs, ["lfs", "ls-files", "-n"])).toBe("a.bin\nd/b.bin");
    });

    test("we clone and fetch what git pushes, and delete a branch", async () => {
      const ours = tempDir();
      const repository = await closing(clone(url, ours, { env }));
      expect(refsOf(ours)).toBe(refsOf(theirs));
      expect(filesOf(ours)).toEqual(filesOf(theirs));

      writeFiles(theirs, { "c.bin": randomBytes(50_000), text: "three\n" });
      await run(theirs, "lfs install --local", "add .", "commit -qm more", "push -q");
      await repository.pull();
      expect(filesOf(ours)).toEqual(filesOf(theirs));
      expect(await repository.push({ refspecs: [":side"] })).toMatchObject({ ok: true });
      await run(theirs, "fetch -q --prune");
      expect(refsOf(theirs)).not.toContain("side");
      expect(refsOf(ours)).toBe(refsOf(theirs));
      await run(ours, "fsck --strict");
    });

    test("a shallow clone deepens, and a partial one fetches what it lacks", async () => {
      const [shallow, partial] = [tempDir(), tempDir()];
      const repository = await closing(clone(url, shallow, { env, depth: 1, checkout: false }));
      const history = (path, ...flags) => git(path, ["rev-list", ...flags, "HEAD"]);
      expect(history(shallow)).toBe(history(theirs, "-1"));
      await repository.fetch({ deepen: 1 });
      expect(history(shallow)).toBe(history(theirs, "-2"));
      await run(shallow, "fsck --strict");

      await closing(clone(url, partial, { env, filter: "blob:none" }));
      expect(filesOf(partial)).toEqual(filesOf(theirs));
      const older = git(theirs, ["rev-parse", "HEAD~:text", "HEAD~3:text"]).split("\n");
      const missing = history(partial, "--objects", "--missing=print").match(/(?<=^\?).*/gm);
      expect(missing.sort()).toEqual(older.sort());
    });

    test("we and git-lfs see each other's locks", async () => {
      const [username, password] = gitea.login.split(":");
      const locks = connectLfsLocks(lfsAddress({ name: "origin", url }, "upload", new Config()), {
        transportFor: (target) =>
          target.scheme === "ssh"
            ? createSshTransport({ env })
            : createHttpTransport({ credentials: { username, password } }),
      });
      const { id } = await locks.lock("a.bin");
      await run(theirs, "lfs lock d/b.bin");
      await expectFailure(locks.lock("d/b.bin"), "locked", /ann/);
      const held = [];
      for await (const { path, isOurs } of locks.verify()) held.push([path, isOurs]);
      expect(held.sort()).toEqual([
        ["a.bin", true],
        ["d/b.bin", true],
      ]);
      await locks.unlock(id);
      expect(JSON.parse(await run(theirs, "lfs locks --json"))).toMatchObject([{ path: "d/b.bin" }]);
    });
  });

  test("a private repository wants a login, which a token alone in the URL is", async () => {
    await gitea.api("user/repos", { name: "private", private: true, auto_init: true });
    const url = `${gitea.url}/ann/private.git`;
    await expectFailure(listRemote(url), "auth");
    const refs = await listRemote(url.replace("//", `//${gitea.login.split(":")[1]}@`));
    expect(refs.map(({ id, name }) => `${id}\t${name}\n`).join("")).toBe(await run("/", `ls-remote ${url}`));
  });
});
