// One story of clone, fetch and push, told by both clients to both servers over every transport.

import { existsSync, mkdtempSync } from "node:fs";
import { decodeText } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import { clone, Repository } from "packwire";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { addCommits, expectSound, openHandedCopy, refsOf } from "./support/commits.ts";
import {
  available,
  SSHD,
  sshCommand,
  sshKey,
  startGitDaemon,
  startPackwire,
  startSshd,
} from "./support/daemons.ts";
import { git, gitAsync, PACKWIRE, runGit } from "./support/git.ts";
import { listen, runHttpBackend } from "./support/http-backend.js";
import { tempDir } from "./support/temp.ts";

const hasSshd = available("sshd", SSHD);
const root = tempDir();
const started = {};
const key = hasSshd && sshKey();

beforeAll(async () => {
  started.http = await listen(runHttpBackend);
  started.daemon = await startGitDaemon();
  if (hasSshd) started.sshd = await startSshd([key]);
  const ssh = hasSshd ? ["--ssh", "0", "--authorized-keys", `${key.path}.pub`] : [];
  started.ours = await startPackwire(root, [
    "--http",
    "0",
    "--git",
    "0",
    "--export-all",
    "--allow-push",
    ...ssh,
  ]);
});
afterAll(() => Promise.all(Object.values(started).map((server) => server.close())));

const below = (path) => path.slice(root.length);
const ourProgram = (name) => `${process.execPath} ${PACKWIRE} ${name}`;
const ROUTES = {
  "git http-backend": (path) => ({ url: started.http.url + path }),
  "git daemon": (path) => ({ url: started.daemon.url + path }),
  "sshd, built-in client": (path) => ({ url: started.sshd.url + path, env: { HOME: started.sshd.home } }),
  "sshd, ssh command": (path) => ({
    url: started.sshd.url + path,
    env: { GIT_SSH_COMMAND: sshCommand(key) },
  }),
  "git as a child process": (path) => ({
    url: path,
    config: [
      ["remote.origin.uploadpack", "git upload-pack"],
      ["remote.origin.receivepack", "git receive-pack"],
    ],
  }),
  "file://": (path) => ({ url: `file://${path}` }),
  "our HTTP": (path) => ({ url: started.ours.http + below(path) }),
  "our git://": (path) => ({
    url: started.ours.git + below(path),
    config: [["remote.origin.pushurl", started.ours.http + below(path)]],
  }),
  "our ssh, ssh command": (path) => ({
    url: started.ours.ssh + below(path),
    env: { GIT_SSH_COMMAND: sshCommand(key) },
  }),
  "our ssh, built-in client": (path) => ({
    url: started.ours.ssh + below(path),
    env: { GIT_SSH_KEY: key.secret, HOME: tempDir({ ".ssh/config": "StrictHostKeyChecking accept-new" }) },
  }),
  "our standard I/O": (path) => ({
    url: `file://${path}`,
    config: [
      ["remote.origin.uploadpack", ourProgram("upload-pack")],
      ["remote.origin.receivepack", ourProgram("receive-pack")],
    ],
  }),
};

const CLIENTS = {
  packwire({ url, env, config = [] }, version) {
    const options = { env: { ...process.env, ...env }, version };
    async function using(path, action) {
      const repository = await Repository.open(path, options);
      return action(repository).finally(() => repository.close());
    }
    return {
      clone: async (path, trim) =>
        (
          await clone(url, path, {
            ...options,
            ...trim,
            config,
            remoteProgram: Object.fromEntries(config)["remote.origin.uploadpack"],
          })
        ).close(),
      fetch: (path, trim) =>
        using(path, async (repository) => expect((await repository.fetch(trim)).ok).toBe(true)),
      push: (path, refspecs) => using(path, async (repository) => (await repository.push({ refspecs })).ok),
      read: (path, revision) =>
        using(path, async (repository) => decodeText((await repository.read(revision)).value)),
    };
  },
  git({ url, env, config = [] }, version) {
    const run = (path, args, runner = gitAsync) =>
      runner(path, ["-c", `protocol.version=${version}`, ...args], { env });
    const flags = (trim = {}) =>
      Object.entries(trim).map(([name, value]) => (value === true ? `--${name}` : `--${name}=${value}`));
    const program = Object.fromEntries(config)["remote.origin.uploadpack"];
    return {
      clone: (path, trim) =>
        run(".", [
          "clone",
          ...flags(trim),
          ...(program ? ["-u", program] : []),
          ...config.map((pair) => `-c${pair.join("=")}`),
          url,
          path,
        ]),
      fetch: (path, trim) => run(path, ["fetch", ...flags(trim)]),
      push: async (path, refspecs) => (await run(path, ["push", "origin", ...refspecs], runGit)).status === 0,
      read: async (path, revision) => (await run(path, ["cat-file", "blob", revision])).stdout,
    };
  },
};

const pairs = Object.keys(ROUTES).flatMap((route) => [
  ["packwire", route],
  ...(/^our(?!.*built-in)/.test(route) ? [["git", route]] : []),
]);
const variants = hashAlgorithms.flatMap((hash) => [0, 2].map((version) => [hash, version]));

describe.each(pairs.filter(([, route]) => hasSshd || !/ssh/.test(route)))("%s to %s", (name, route) => {
  // Each SSH server has two or three clients, which share out the variants.
  const share = variants.filter(
    (_, index) => (index === 0 || index === 3) === (name === "packwire" && /command/.test(route)),
  );
  test.each(
    /daemon|our HTTP/.test(route) ? [...variants, ["sha1", 1]] : /ssh/.test(route) ? share : variants,
  )("%s, v%i", async (hash, version) => {
    const remote = openHandedCopy(
      hash,
      mkdtempSync(`${root}/it's a repo`.replace(/'s a /, /HTTP|http|our git/.test(route) ? "" : "$&")),
    );
    const client = CLIENTS[name](ROUTES[route](remote), version);
    const count = (path) => Number(git(path, ["rev-list", "--count", "origin/main"]));

    const full = tempDir();
    await client.clone(full);
    expect(refsOf(full, "refs/tags")).toBe(refsOf(remote, "refs/tags"));
    addCommits(full, "refs/heads/mine", 40, "main");
    const tip = addCommits(remote, "refs/heads/main", 2);
    git(remote, ["tag", "-am", "new", "v31", "main~1"]);
    await client.fetch(full);
    expect(git(full, ["rev-parse", "origin/main", "v31"])).toBe(git(remote, ["rev-parse", "main", "v31"]));

    expect(await client.push(full, ["mine:main"])).toBe(false);
    expect(await client.push(full, ["mine", ":topic/one"])).toBe(true);
    expect(refsOf(remote, "refs/heads")).toBe(`${tip} refs/heads/main\n${refsOf(full, "refs/heads/mine")}`);

    const shallow = tempDir();
    await client.clone(shallow, { depth: 1 });
    expect(count(shallow)).toBe(1);
    addCommits(shallow, "refs/heads/from-shallow", 1, "main");
    expect(await client.push(shallow, ["from-shallow"])).toBe(true);
    await client.fetch(shallow, { deepen: 2 });
    expect(count(shallow)).toBe(3);
    await client.fetch(shallow, { unshallow: true });
    expect([count(shallow), existsSync(`${shallow}/.git/shallow`)]).toEqual([32, false]);

    const partial = tempDir();
    await client.clone(partial, { filter: "blob:none" });
    const old = git(remote, ["rev-parse", "light:d0/f0.txt"]);
    expect(git(partial, ["rev-list", "--objects", "--missing=print", "light"])).toContain(`?${old}`);
    expect(await client.read(partial, old)).toBe(`${git(remote, ["cat-file", "blob", old])}\n`);
    for (const path of [full, shallow, partial, remote]) expectSound(path);
  });
});
