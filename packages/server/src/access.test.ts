import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { basename, dirname } from "node:path";
import { gzipSync } from "node:zlib";
import { toByteStream } from "@packwire/bytes";
import { createPasswordChecker } from "@packwire/server/node";
import { craftPack } from "@packwire/testkit";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { openHandedCopy, refsOf, writeHook } from "../../../test/support/commits.ts";
import { expectSame } from "../../../test/support/compare.ts";
import { available, SSHD, sshKey, startPackwire } from "../../../test/support/daemons.ts";
import {
  copyOf,
  git,
  gitAsync,
  PACKWIRE,
  packwire,
  runGit,
  runPackwire,
  runProgram,
  writeObject,
} from "../../../test/support/git.ts";
import { oddHistory, ordinaryHistory } from "../../../test/support/histories.ts";
import { ahead, commandV2, host, pkt, post } from "../../../test/support/hosting.ts";
import { appending, blobId } from "../../../test/support/packs.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

/** The status for a path that is sent exactly as it is. */
const statusOf = (base, path, service = "upload") =>
  new Promise((resolve) =>
    get(base, { path: `${path}/info/refs?service=git-${service}-pack` }, (response) =>
      resolve(response.resume().statusCode),
    ),
  );

async function started(root, ...flags) {
  const server = await startPackwire(root, flags);
  onTestFinished(() => server.close());
  return server;
}
const rootWithRepository = () => dirname(openHandedCopy("sha1", `${tempDir()}/r.git`));

test("no path leads out of the root", async () => {
  const { root, base } = await host({ create: true });
  const outside = openHandedCopy();
  symlinkSync(outside, `${root}/link.git`);
  symlinkSync(tempDir(), `${root}/away`);
  writeFiles(root, { "pointer/.git": `gitdir: ${outside}\n` });
  const up = `/${basename(outside)}`;
  for (const path of [
    `/${outside}`,
    `/..${up}`,
    `/%2e%2e${up}`,
    `/..%2f${up.slice(1)}`,
    "/a\\..\\r.git",
    "/x/../r.git",
    "/r.git%00",
    "/link.git",
    "/pointer",
    "/nope",
    "",
  ]) {
    expect([path, await statusOf(base, path)]).toEqual([path, 404]);
  }
  for (const path of ["/r", "/r.git", "/r.git/"]) expect(await statusOf(base, path)).toBe(200);
  for (const name of ["away/new", "link", "r.git/objects/x"])
    expect((await runGit(ahead(), ["push", `${base}/${name}`, "main"])).status).not.toBe(0);
  expect([readdirSync(`${root}/away`), refsOf(outside)]).toEqual([[], refsOf(ordinaryHistory())]);
});

test("by default anyone reads and nobody writes; with logins, only users do either", async () => {
  const open = await host({ authorize: undefined });
  expect([
    await statusOf(open.base, "/r"),
    await statusOf(open.base, "/r", "receive"),
    (await post(open.url, "receive-pack", "0000")).status,
  ]).toEqual([200, 403, 403]);
  const { base, url } = await host({
    authenticate: ({ token }) => ({ a: "ann", b: "bob" })[token],
    authorize: ({ user, name }) => user === "ann" && name === "r",
  });
  const statuses = await Promise.all(
    ["a", "b", "c"].map(
      async (token) => (await post(url, "receive-pack", "0000", { authorization: `Bearer ${token}` })).status,
    ),
  );
  expect([...statuses, await statusOf(base, "/r"), await statusOf(base, "/nope")]).toEqual([
    200, 403, 401, 401, 401,
  ]);
});

test("requests that are not the smart protocol are refused", async () => {
  const { url } = await host();
  expect((await post(url, "receive-pack", "0000", { "content-type": "text/plain" })).status).toBe(415);
  expect(
    await Promise.all(
      ["info/refs", "config", "git-upload-pack"].map(async (path) => (await fetch(`${url}/${path}`)).status),
    ),
  ).toEqual([403, 404, 405]);
  for (const body of ["zzzz", "0010want", pkt("want nothing", 0)])
    expect((await post(url, "upload-pack", body)).text).toMatch(/^....ERR /);
});

describe("limits", () => {
  test("a request that inflates too far", async () => {
    const { url } = await host({ maxRequestSize: 100_000 });
    const { status, text } = await post(
      url,
      "upload-pack",
      gzipSync(
        pkt(`want ${"1".repeat(40)}`)
          .toString()
          .repeat(100_000),
      ),
      { "content-encoding": "gzip" },
    );
    expect([status, text]).toEqual([413, expect.stringContaining("maxRequestSize")]);
  });

  test("a chain of deltas that is too deep", async () => {
    const { url } = await host({ maxDeltaDepth: 1 });
    const pack = craftPack([
      { data: "a" },
      { data: appending("a", "b"), base: 0 },
      { data: appending("ab", "c"), base: 1 },
    ]);
    expect(
      (
        await post(
          url,
          "receive-pack",
          pkt(`${"0".repeat(40)} ${blobId("abc")} refs/tags/x\0report-status`, 0, pack),
        )
      ).text,
    ).toMatch(/unpack .*maxDeltaDepth/);
  });

  /** A clone whose client does not read. */
  function stall(service, want, signal) {
    const writes = [];
    const input = toByteStream(pkt("command=fetch", 1, `want ${want}`, "no-progress", "done", 0));
    const write = (bytes) => (writes.push(bytes) === 1 ? Promise.resolve() : new Promise(() => {}));
    return {
      writes,
      ended: service
        .serve({
          service: "git-upload-pack",
          path: "r",
          version: 2,
          exchange: "request",
          transport: "test",
          input,
          write,
          signal,
        })
        .catch((error) => error),
    };
  }

  test("a stalled reader makes the server wait and holds up nobody, until there are too many", async () => {
    const { service, url, path } = await host({ maxConcurrentPacks: 1, maxWaitingPacks: 1 });
    const want = writeObject(path, "blob", randomBytes(2_000_000));
    git(path, ["tag", "noise", want]);
    const controller = new AbortController();
    const first = stall(service, want, controller.signal);
    await vi.waitFor(() => expect(first.writes.length).toBeGreaterThan(1), 10_000);
    expect((await commandV2(url, "fetch", `want ${want}`, "done")).text.length).toBeGreaterThan(2_000_000);
    const second = stall(service, want, controller.signal);
    await vi.waitFor(() => expect(second.writes.length).toBeGreaterThan(1), 10_000);
    const { status, headers } = await commandV2(url, "fetch", `want ${want}`, "done");
    expect([
      status,
      headers.get("retry-after"),
      (await commandV2(url, "ls-refs")).status,
      first.writes.length,
    ]).toEqual([503, "5", 200, 3]);
    controller.abort();
    await service.idle();
    expect((await commandV2(url, "fetch", `want ${want}`, "done")).status).toBe(200);
  });

  test("a client that is silent is dropped", async () => {
    const { service, path } = await host({ timeout: 50 });
    expect((await stall(service, git(path, ["rev-parse", "main"])).ended).code).toBe("timeout");
  });
});

describe("packwire serve", () => {
  test("is read-only, logs each request, says that it is well, and exports only what is marked", async () => {
    const root = rootWithRepository();
    const server = await started(root, "--http", "0", "--git", "0");
    expect(server.http).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect(await (await fetch(`${server.http}/healthz`)).text()).toBe("ok\n");
    expect((await runGit(ahead(), ["push", `${server.http}/r`, "main"])).stderr).toMatch(/read-only/);
    expect((await runGit(root, ["ls-remote", `${server.git}/r`])).stderr).toMatch(/not found/);
    writeFiles(root, { "r.git/git-daemon-export-ok": "" });
    await gitAsync(root, ["ls-remote", `${server.git}/r`]);
    expect((await runGit(ahead(), ["push", `${server.git}/r`, "main"])).stderr).toMatch(/not allowed/);
    expect(await server.close()).toEqual([0, null]);
    expect(
      server.log
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { transport: "http", service: "git-receive-pack", path: "r", outcome: "forbidden" },
      { transport: "git", outcome: "not-found" },
      { transport: "git", outcome: "ok" },
    ]);
  });

  test("takes logins from a users file, as it is now", async () => {
    const [root, file] = [rootWithRepository(), `${tempDir()}/users`];
    await packwire(root, ["add-user", file, "ann"], { input: "p\u00e4ss:word\r\n" });
    expect([statSync(file).mode & 0o777, readFileSync(file, "utf8")]).toEqual([
      0o600,
      expect.stringMatching(/^ann:\$scrypt\$\S+\n$/),
    ]);
    const server = await started(root, "--http", "0", "--users", file, "--allow-push", "--create");
    const as = (login, name = "r") =>
      runGit(ahead(), ["push", "-f", `${server.http.replace("//", `//${login}`)}/${name}`, "main"]);
    expect((await as("ann:p%C3%A4ss%3Aword@", "new")).status).toBe(0);
    for (const login of ["", "ann:wrong@", "bob:second@"])
      expect((await as(login, "other")).status).toBe(128);
    expect(readdirSync(root).sort()).toEqual(["new.git", "r.git"]);
    writeFileSync(file, Buffer.from(`\ufeff# staff\r\n\r\n${readFileSync(file, "utf8")}`, "utf16le"));
    await packwire(root, ["add-user", file, "bob"], { input: "second" });
    expect([(await as("bob:second@")).status, (await as("ann:p%C3%A4ss%3Aword@")).status]).toEqual([0, 0]);
    expect(server.log).not.toMatch(/second\b|wrong/);
  });

  test("a users file of the first format still opens", async () => {
    const check = createPasswordChecker(
      Buffer.from(
        "ann:$scrypt$ln=15,r=8,p=3$277jmCI75/zrWvP5v4DACQ$1g11WW7lie6CFFZsUwtkhaEeLfRacTpPRAiTa5iHFTc\n",
      ),
    );
    expect([await check("ann", "first"), await check("ann", "other")]).toEqual([true, false]);
  });

  test.each([
    ["--http 0 --host 0.0.0.0 --allow-push", /--allow-anonymous-push/],
    ["--ssh 0", /--authorized-keys/],
    ["--http 0 --create", /--allow-push/],
    ["--http 0 --users plain", /line 1 of the users file is not a name and a password hash\n$/],
    ["--ssh 0 --authorized-keys limited", /options that are not supported/],
  ])("refuses %s", async (flags, message) => {
    const key = Buffer.from("\0\0\0\x0bssh-ed25519....").toString("base64");
    const root = tempDir({ plain: "ann:password\n", limited: `from="10.0.0.1" ssh-ed25519 ${key}\n` });
    expect(await runPackwire(root, ["serve", ".", ...flags.split(" ")])).toMatchObject({
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  });

  test.runIf(available("sshd", SSHD))("keeps its host key", async () => {
    const [root, key] = [rootWithRepository(), sshKey()];
    const scans = [];
    for (const _ of [0, 1]) {
      const server = await started(root, "--ssh", "0", "--authorized-keys", `${key.path}.pub`);
      scans.push(
        /ecdsa-sha2-nistp256 \S+/.exec(
          (
            await runProgram("ssh-keyscan", root, [
              "-t",
              "ecdsa",
              "-p",
              new URL(server.ssh).port,
              "127.0.0.1",
            ])
          ).stdout,
        )[0],
      );
      await server.close();
    }
    expect(scans[1]).toBe(scans[0]);
  });

  test("finishes a push when it is told to stop", async () => {
    const root = rootWithRepository();
    const server = await started(root, "--http", "0", "--allow-push");
    writeHook(`${root}/r.git`, "pre-receive", `kill ${server.child.pid}; sleep 1.5`);
    await gitAsync(ahead(), ["push", `${server.http}/r`, "main"]);
    expect(await server.ended).toEqual([0, null]);
  });
});

describe("upload-pack and receive-pack", () => {
  test.each(["upload-pack", "receive-pack"])(
    "%s advertises the refs that git's does, under its settings",
    async (name) => {
      const path = copyOf(oddHistory());
      git(path, ["config", "transfer.hideRefs", "refs/notes"]);
      const refs = ({ stdout }) => stdout.replace(/^....(.*)\0.*/, "$1");
      const args = [name, "--stateless-rpc", "--advertise-refs", "."];
      expect(refs(await packwire(path, args))).toBe(refs(await gitAsync(path, args)));
      await expectSame(tempDir(), [name, "nowhere"]);
    },
  );

  test("hook scripts get git's input and environment", async () => {
    const local = ahead();
    const told = [];
    for (const program of ["git", `${process.execPath} ${PACKWIRE}`]) {
      const path = openHandedCopy();
      git(path, ["config", "receive.denyNonFastForwards", "true"]);
      writeHook(
        path,
        "pre-receive",
        'echo "$GIT_DIR $GIT_PUSH_OPTION_COUNT $GIT_PUSH_OPTION_0"; test -d "$GIT_QUARANTINE_PATH" && while read o n r; do echo $o $r $(git cat-file -t $n); done',
      );
      writeHook(path, "update", 'echo update "$@" >&2; git log -1 --format=%s $3; test $1 != refs/heads/no');
      writeHook(path, "post-receive", 'cat; echo "[$GIT_QUARANTINE_PATH]"');
      writeHook(path, "post-update", 'echo "$@"');
      const { stdout, stderr } = await runGit(local, [
        "push",
        "--porcelain",
        "-o",
        "x y",
        `--receive-pack=${program} receive-pack`,
        path,
        "main",
        "main:no",
      ]);
      told.push([stdout.replace(path, ""), stderr.match(/^remote: (?!error).*\S/gm)]);
    }
    expect(told[1]).toEqual(told[0]);
  });
});

test("the example server has token logins and a protected branch", async () => {
  const env = { ADMIN_TOKEN: "a", DEVELOPER_TOKEN: "d" };
  const child = spawn(process.execPath, ["examples/server.js", tempDir(), "0"], {
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill());
  const [base] = /http\S+/.exec(await once(child.stdout, "data"));
  const local = ahead();
  const push = async (token, refspec) =>
    (await runGit(local, ["push", `${base.replace("//", `//me:${token}@`)}/project.git`, refspec])).stderr;
  expect(await push("x", "main")).toMatch(/Authentication failed/);
  expect(await push("d", "main")).toMatch(/only an admin/);
  expect(await push("d", "main:feature")).toMatch(/Thanks, developer/);
  expect(await push("a", "main")).toMatch(/Thanks, admin/);
  expect(await push("a", "+main~1:main")).toMatch(/only moves forward/);
});
