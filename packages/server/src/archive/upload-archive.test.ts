import { once } from "node:events";
import { collectBytes } from "@packwire/bytes";
import { fetchArchive } from "@packwire/client";
import { hashAlgorithms } from "@packwire/oid";
import { createInProcessTransport } from "@packwire/transport-git";
import { createDaemon } from "@packwire/transport-git/node";
import { createNodeHandler } from "@packwire/transport-http/node";
import { createSshServer, generateHostKey } from "@packwire/transport-ssh/server";
import { archiveRemote } from "packwire";
import { describe, expect, onTestFinished, test } from "vitest";
import { commitFiles, workTreeWith } from "../../../../test/support/commits.ts";
import { sshCommand, sshKey } from "../../../../test/support/daemons.ts";
import { git, gitAsync, gitBytes, gitSince, runGit } from "../../../../test/support/git.ts";
import { host, pkt, post } from "../../../../test/support/hosting.ts";
import { expectBytes, expectFailure } from "../../../../test/support/properties.ts";
import { serve } from "../../../../test/support/servers.ts";

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

/** The URL of `r.git` over each transport. */
async function urlsOf(service) {
  return {
    http: `${(await serve(createNodeHandler(service))).url}/r.git`,
    git: `git://${await listening(createDaemon(service))}/r.git`,
    ssh: `ssh://me@${await listening(createSshServer(service, { hostKeys: [generateHostKey()] }))}/r.git`,
  };
}

let key = null;

function askWithGit(url, ...args) {
  key ??= sshKey();
  return runGit(".", ["archive", `--remote=${url}`, ...args], { env: { GIT_SSH_COMMAND: sshCommand(key) } });
}

const ask = (service, ...args) =>
  collectBytes(fetchArchive(createInProcessTransport(service), "/r.git", args));

const hosted = (options, kind) => host({ exportAll: true, ...options }, kind);

describe.each(hashAlgorithms)("git gets its own archive (%s)", (hash) => {
  test.for(["ssh", "git", "http"])("over %s", async (transport, { skip }) => {
    skip(transport === "http" && !gitSince("2.44"));
    const { service, path, logs } = await hosted({ allowArchives: true }, { hash });
    const args = ["--prefix", "p/", "-v", "v10", "d1"];
    const [ours, theirs] = [
      await askWithGit((await urlsOf(service))[transport], ...args),
      await gitAsync(path, ["archive", ...args]),
    ];
    expectBytes(ours.bytes, theirs.bytes);
    expect([ours.status, ours.stderr.replace(/^remote: | +$/gm, "")]).toEqual([0, theirs.stderr]);
    await service.idle();
    expect(logs.at(-1)).toMatchObject({
      transport,
      service: "git-upload-pack",
      access: "read",
      archive: true,
    });
    expect(service.metrics()).toContain('service="git-upload-archive"');
  });
});

test("HTTP and git:// serve archives only if their settings say so", async () => {
  const { service, path } = await hosted();
  const urls = await urlsOf(service);
  const overHttp = () => collectBytes(archiveRemote(urls.http, "main"));
  await expectFailure(overHttp(), "auth", /403.*service not enabled/);
  expect((await askWithGit(urls.git, "main")).stderr).toMatch(/service not enabled/);
  git(path, ["config", "daemon.uploadarch", "true"]);
  git(path, ["config", "daemon.uploadpack", "false"]);
  expect((await askWithGit(urls.git, "main")).status).toBe(0);
  await expectFailure(overHttp(), "auth", /403.*service not enabled/);
  git(path, ["config", "http.uploadarchive", "true"]);
  expectBytes(await overHttp(), gitBytes(path, ["archive", "main"]));
  await expectFailure(ask((await hosted({ allowArchives: false })).service, "main"), "forbidden");
});

test("it is authorized as a read", async () => {
  const { url, path } = await hosted({
    allowArchives: true,
    authenticate: ({ username }) => username,
    authorize: ({ user, access }) => user === "reader" && access === "read",
  });
  expect((await post(url, "upload-archive", pkt("argument main", 0))).status).toBe(401);
  await expectFailure(collectBytes(archiveRemote(url.replace("//", "//other:pw@"), "main")), "auth", /403/);
  const tar = await collectBytes(archiveRemote(url.replace("//", "//reader:pw@"), "main"));
  expectBytes(tar, gitBytes(path, ["archive", "main"]));
});

test("a service that knows nothing of archives is never asked, and a wrapper's guard holds", async () => {
  const { service } = await hosted({ allowArchives: true });
  const heard = [];
  const older = { accepts: async () => true, serve: async (request) => void heard.push(request) };
  const urls = await urlsOf(older);
  for (const url of [urls.git, urls.ssh]) expect((await askWithGit(url, "main")).status).not.toBe(0);
  expect((await post(urls.http, "upload-archive", pkt("argument main", 0))).status).toBe(403);
  await expectFailure(ask(older, "main"), "unsupported");
  expect(heard).toEqual([]);
  await expectFailure(ask({ ...service, serve: older.serve }, "main"), "protocol");
  expect(heard).toMatchObject([{ service: "git-upload-pack", archive: true }]);
});

test("only a ref may be named, unless uploadArchive.allowUnreachable is set", async () => {
  const { service, path } = await hosted();
  const others = [git(path, ["rev-parse", "main"]), "main~2"];
  for (const revision of [...others, "main^{tree}", ":/a", "main@{1}"])
    await expectFailure(ask(service, revision), "remote", /no such ref/);
  expect((await ask(service, "HEAD:d1")).length).toBe(gitBytes(path, ["archive", "HEAD:d1"]).length);
  git(path, ["config", "uploadArchive.allowUnreachable", "true"]);
  for (const revision of others)
    expectBytes(await ask(service, revision), gitBytes(path, ["archive", revision]));
});

test.each([
  { hideRefs: ["refs/tags/secret"] },
  { authorizeRef: (_, name) => name !== "refs/tags/secret" },
  { filterRefs: (_, refs) => refs.filter(({ name }) => name !== "refs/tags/secret") },
])("a hidden ref can be neither named nor learnt of (%#)", async (options) => {
  const { service, path } = await hosted(options, { empty: true });
  const source = workTreeWith({ ".gitattributes": "v export-subst\n" });
  commitFiles(source, { v: "<$Format:%D %(describe:tags)$>" });
  git(source, ["push", "-q", path, "main", "main:refs/tags/secret", "main:refs/tags/shown"]);
  expect(Buffer.from(await ask(service, "shown")).toString()).toContain("<HEAD -> main, tag: shown shown>");
  await expectFailure(ask(service, "secret"), "remote", /no such ref/);
  git(path, ["config", "uploadArchive.allowUnreachable", "true"]);
  await expectFailure(ask(service, "secret~"), "remote", /not a valid object name/);
});

test("formats are listed, and none is a command", async () => {
  const { service, path } = await hosted();
  git(path, ["config", "tar.tar.cat.command", "cat"]);
  git(path, ["config", "tar.tar.cat.remote", "true"]);
  git(path, ["config", "tar.tgz.remote", "false"]);
  expect(Buffer.from(await ask(service, "--list")).toString()).toBe("tar\ntar.gz\nzip\n");
  await expectFailure(ask(service, "--format=tar.cat", "main"), "remote", /tar\.tar\.cat\.command/);
  await expectFailure(ask(service, "--format=tgz", "main"), "remote", /not served/);
});

test("what is not understood, or passes a limit, is refused by name", async () => {
  const { service } = await hosted({ archiveOptions: { maxSize: 10 } });
  for (const [args, message] of [
    [["--add-file=config", "main"], /--add-file/],
    [["--output=a.tar", "main"], /--output/],
    [["--prefix"], /needs a value/],
    [[], /needs a revision/],
    [Array(65).fill("main"), /at most 64/],
    [["main"], /maxSize/],
  ])
    await expectFailure(ask(service, ...args), "remote", message);
});

test("it has a place in the pack queue until its client leaves", async () => {
  const { service } = await hosted({ maxConcurrentPacks: 1, maxWaitingPacks: 0 });
  const args = [`--prefix=${"p".repeat(50_000)}`, "main"];
  const stalled = fetchArchive(createInProcessTransport(service), "/r.git", args)[Symbol.asyncIterator]();
  await stalled.next();
  await expectFailure(ask(service, "main"), "busy");
  await stalled.return();
  expect((await ask(service, "main")).length).toBeGreaterThan(0);
});
