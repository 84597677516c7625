import { createHash, randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { decodeText, encodeText } from "@packwire/bytes";
import { createLfsServer, decodePointer, encodePointer } from "@packwire/lfs";
import { createNodeHandler } from "@packwire/transport-http/node";
import fc from "fast-check";
import { clone } from "packwire";
import { createServer, directoryHooks } from "packwire/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { opened, refsOf, workTreeWith } from "../../../test/support/commits.ts";
import { words } from "../../../test/support/compare.ts";
import { available, sshCommand, sshKey, startPackwire } from "../../../test/support/daemons.ts";
import { git, gitAsync, gitInit, packwire } from "../../../test/support/git.ts";
import { hasPostgres, usePostgres } from "../../../test/support/postgres-hosting.ts";
import { expectBytes, expectFailure, forAll } from "../../../test/support/properties.ts";
import { serve } from "../../../test/support/servers.ts";
import { filesOf } from "../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

const hasLfs = available(
  "git-lfs",
  process.env.PATH.split(":")
    .map((directory) => `${directory}/git-lfs`)
    .find(existsSync),
);
const postgres = usePostgres();
const ATTRIBUTES = "*.bin filter=lfs diff=lfs merge=lfs -text\n";
const FILES = {
  ".gitattributes": ATTRIBUTES,
  "a.bin": randomBytes(2_500_000),
  "d/b.bin": "small",
  "empty.bin": "",
};

/** Settings with which git runs git-lfs. */
const withLfs = {
  GIT_CONFIG_GLOBAL: `${tempDir({ config: '[filter "lfs"]\nprocess = git-lfs filter-process\nrequired = true\n[lfs]\nlocksverify = false\n' })}/config`,
};

test("pointers round-trip, and nothing else is taken for one", async () => {
  const id = fc.stringMatching(/^[0-9a-f]{64}$/);
  await forAll(
    id,
    fc.maxSafeNat().map((size) => (size % 1e15) + 1),
    (id, size) => expect(decodePointer(encodePointer({ id, size }))).toEqual({ id, size }),
  );
  const text = decodeText(encodePointer({ id: "a".repeat(64), size: 1, extra: [["note", "kept"]] }));
  expect(decodeText(encodePointer(decodePointer(encodeText(text.replaceAll("\n", "\r\n")))))).toBe(text);
  for (const wrong of [
    "",
    `x\n${text}`,
    text.replace("size 1", "size -1"),
    text.replace("sha256", "sha1"),
    text + " ".repeat(1024),
  ])
    expect(decodePointer(encodeText(wrong))).toBeUndefined();
});

describe.skipIf(!hasLfs)("with git-lfs", () => {
  test.for([
    ["a directory", "http"],
    ["a directory", "ssh"],
    ["PostgreSQL", "http"],
  ])("each reads what the other stored in %s, over %s", async ([kind, scheme], { skip }) => {
    skip(kind === "PostgreSQL" && !hasPostgres);
    const key = sshKey();
    const keys = tempDir({ authorized: key.public });
    await packwire(keys, ["add-user", "users", "ann"], { input: "secret\n" });
    const root = kind === "PostgreSQL" ? `--postgres=${(await postgres.createDatabase()).url}` : tempDir();
    const flags = `--http 0 --ssh 0 --allow-push --create --users ${keys}/users --authorized-keys ${keys}/authorized --host-key ${keys}/host`;
    const server = await startPackwire(root, flags.split(" "));
    onTestFinished(() => server.close());
    const url = `${server[scheme].replace("//", scheme === "ssh" ? "//git@" : "//ann:secret@")}/r.git`;
    const env = { GIT_SSH_COMMAND: sshCommand(key) };
    const lfs = { env: { ...env, ...withLfs } };

    const theirs = gitInit();
    writeFiles(theirs, FILES);
    for (const line of [
      "lfs install --local",
      "add .",
      "commit -qm one",
      `remote add origin ${url}`,
      "push -qu origin main",
    ])
      await gitAsync(theirs, words(line), lfs);
    const ours = tempDir();
    await packwire(ours, ["clone", "-q", "-b", "main", url, "."], { env });
    expect(filesOf(ours)).toEqual(filesOf(theirs));
    expect((await packwire(ours, ["status", "--porcelain"])).stdout).toBe("");

    writeFiles(ours, { "a.bin": randomBytes(100_000), "c.bin": "new" });
    for (const line of ["add .", "commit -qm two", "push -q"]) await packwire(ours, words(line), { env });
    expect(git(ours, ["show", "HEAD:a.bin"])).toBe(git(ours, ["lfs", "pointer", "--file=a.bin"]));
    await gitAsync(theirs, ["pull", "-q"], lfs);
    expect(filesOf(theirs)).toEqual(filesOf(ours));

    await packwire(theirs, ["checkout", "-q", "HEAD~"], { env: withLfs });
    expectBytes(readFileSync(`${theirs}/a.bin`), FILES["a.bin"]);
  });
});

async function served(options = {}) {
  const root = tempDir();
  const hooks = directoryHooks(root, { create: true });
  const service = createServer({ ...hooks, authorize: () => true, ...options });
  const { url } = await serve(
    createNodeHandler(service, { basePath: "/git", endpoints: [createLfsServer(service, options).endpoint] }),
  );
  onTestFinished(hooks.close);
  return { root, url: `${url}/git/r.git` };
}

async function pushedTo(url, options) {
  const path = gitInit();
  writeFiles(path, FILES);
  const repository = await opened(path);
  await repository.add();
  await repository.commit({ message: "one" });
  await repository.push({ remote: url, refspecs: ["main:master"], ...options });
  return path;
}

const idOf = (content) => createHash("sha256").update(content).digest("hex");

test("large files have the repository's permissions", async () => {
  const { url } = await served({
    authenticate: ({ username }) => username,
    authorize: ({ user, access }) => user === "writer" || (user === "reader" && access === "read"),
  });
  await pushedTo(url, { http: { credentials: { username: "writer", password: "" } } });
  const status = async (user, method, content) => {
    const headers = user ? { authorization: user.includes(" ") ? user : `Basic ${btoa(`${user}:`)}` } : {};
    const response = await fetch(`${url}/info/lfs/objects/${idOf("small")}`, {
      method,
      headers,
      body: content,
    });
    return (await response.arrayBuffer()) && response.status;
  };
  expect([
    await status("", "GET"),
    await status("other", "GET"),
    await status("RemoteAuth AAAA", "GET"),
    await status("reader", "GET"),
  ]).toEqual([401, 403, 401, 200]);
  expect([
    await status("reader", "PUT", "small"),
    await status("writer", "PUT", "smell"),
    await status("writer", "PUT", "small"),
  ]).toEqual([403, 422, 200]);
});

test("a file over the limit stops the push before any ref moves", async () => {
  const { url, root } = await served({ maxFileSize: 1000 });
  await expectFailure(pushedTo(url), "remote", /maxFileSize/);
  expect(refsOf(`${root}/r.git`)).toBe("");
});

test("a download that is not the file is refused, and can be skipped", async () => {
  const { url, root } = await served();
  await pushedTo(url);
  writeFileSync(`${root}/r.git/lfs/objects/${idOf("small").replace(/^(..)(..)/, "$1/$2/$&")}`, "smell");
  await expectFailure(clone(url, tempDir()), "corrupt-object");
  const path = tempDir();
  await (await clone(url, path, { env: { GIT_LFS_SKIP_SMUDGE: "1" } })).close();
  expect(decodePointer(readFileSync(`${path}/d/b.bin`))).toEqual({ id: idOf("small"), size: 5 });
});

test("a path is copied from, and a server without LFS leaves pointers and a warning", async () => {
  const remote = gitInit("sha1", "--bare", "-b", "master");
  const [source, near, far] = [await pushedTo(remote), tempDir(), tempDir()];
  await (await clone(remote, near)).close();
  expect(filesOf(near)).toEqual(filesOf(source));
  const onWarning = vi.fn();
  await (await clone((await serve()).url + remote, far, { onWarning })).close();
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining("left as pointers")]]);
  expect(decodePointer(readFileSync(`${far}/a.bin`)).size).toBe(2_500_000);
});

test("a host that .lfsconfig names gets none of the remote's credentials", async () => {
  const other = await serve((_, response) => response.writeHead(401).end());
  const source = workTreeWith({
    ".gitattributes": ATTRIBUTES,
    "a.bin": encodePointer({ id: idOf("x"), size: 1 }),
    ".lfsconfig": `[lfs]\nurl = ${other.url}\n`,
  });
  const http = { credentials: { token: "secret" }, headers: [["x-key", "secret"]] };
  await expectFailure(
    clone((await serve()).url + source, tempDir(), { http, env: { GIT_HTTP_TOKEN: "secret" } }),
    "auth",
  );
  expect(other.requests).toHaveLength(1);
  expect(JSON.stringify(other.requests)).not.toMatch(/secret|authorization/);
});
