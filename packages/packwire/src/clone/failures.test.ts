import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { MemoryFileSystem } from "@packwire/fs";
import { encodePackets, encodeSideBand, textPacket } from "@packwire/pktline";
import { clone, GitError, listRemote } from "packwire";
import { describe, expect, test, vi } from "vitest";
import { git, gitBytes, gitLines, runPackwire } from "../../../../test/support/git.ts";
import { historyOfTree, oddHistory, ordinaryHistory } from "../../../../test/support/histories.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { serve, serveTampered } from "../../../../test/support/servers.ts";
import { filesOf } from "../../../../test/support/snapshots.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const isPack = (body) => body.includes("packfile\n");

/** Expects the clone to fail, and to leave its surroundings as they were. */
async function expectCleanFailure(url, code, message, options = {}) {
  const parent = tempDir({ "neighbour.txt": "stays" });
  const error = await expectFailure(clone(url, `${parent}/new/clone`, options), code, message);
  expect(readdirSync(parent)).toEqual(["neighbour.txt"]);
  return error;
}

async function servingPack(pack) {
  const answer = Buffer.concat([
    encodePackets([textPacket("packfile")]),
    encodeSideBand({ channel: "data", payload: pack }),
    Buffer.from("0000"),
  ]);
  return (await serveTampered((body) => (isPack(body) ? answer : body))).url + ordinaryHistory();
}

const packOf = (ids) =>
  gitBytes(ordinaryHistory(), ["pack-objects", "-q", "--stdout"], { input: `${ids.join("\n")}\n` });
const allIds = () => gitLines(ordinaryHistory(), ["rev-list", "--all", "--objects", "--no-object-names"]);

describe("a bad answer", () => {
  test("a truncated pack", async () =>
    expectCleanFailure(await servingPack(packOf(allIds()).subarray(0, 5000)), "corrupt-pack", /ends early/));

  test("a corrupt pack", async () => {
    const pack = packOf(allIds());
    pack[3000] ^= 0xff;
    await expectCleanFailure(await servingPack(pack), "corrupt-pack", /offset \d+/);
  });

  test.each(["main", "main~3", "main:d1", "main:d0/f0.txt", "v10"])("a pack without %s", async (revision) => {
    const id = git(ordinaryHistory(), ["rev-parse", revision]);
    await expectCleanFailure(
      await servingPack(packOf(allIds().filter((other) => other !== id))),
      "missing-object",
      id,
    );
  });

  test.each([0.01, 0.5, 0.99])("a connection dropped %f of the way through", async (share) => {
    const { url } = await serveTampered((body, _, response) => {
      if (!isPack(body)) return body;
      response.write(body.subarray(0, body.length * share), () => response.destroy());
    });
    await expectCleanFailure(url + ordinaryHistory(), "network", /connection to .* failed/);
  });

  test("an HTML page", async () => {
    const { url } = await serve((_, response) =>
      response.writeHead(200, { "content-type": "text/html" }).end("<!DOCTYPE html>"),
    );
    await expectCleanFailure(url, "protocol", /HTML page/);
  });

  test("no such repository", async () =>
    expectCleanFailure(`${(await serve()).url}/no/such.git`, "not-found"));

  test("no such branch", async () =>
    expectCleanFailure((await serve()).url + ordinaryHistory(), "not-found", /nope/, { branch: "nope" }));

  test("an object that fsck refuses, when that is asked for", async () => {
    const url = (await serve()).url + oddHistory();
    await expectCleanFailure(url, "fsck", /badTimezone|zeroPaddedFilemode/, {
      config: [["transfer.fsckObjects", "true"]],
    });
  });

  test("a ref name that leads out of the repository is passed over", async () => {
    const rename = (body) =>
      Buffer.from(body.toString("latin1").replace("refs/heads/topic/one", "refs/heads/../../../"), "latin1");
    const { url } = await serveTampered((body) => (isPack(body) ? body : rename(body)));
    const onWarning = vi.fn();
    const repository = await clone(url + ordinaryHistory(), "/clone", {
      fs: new MemoryFileSystem(),
      onWarning,
    });
    expect((await repository.refs.list({ prefix: "refs/remotes/" })).map(({ name }) => name)).toEqual([
      "refs/remotes/origin/HEAD",
      "refs/remotes/origin/main",
    ]);
    expect(onWarning).toHaveBeenCalledOnce();
  });
});

describe("a hostile tree", () => {
  test.each([
    ".git",
    ".GIT",
    "git~1",
    ".git ",
    ".git.",
    ".git::$INDEX_ALLOCATION",
    ".g\u200cit",
    "x\\.git",
    "..",
    ".",
    "../up",
    "/abs",
  ])("a directory called %j", async (name) => {
    const source = historyOfTree((blob, tree) => [
      [40000, "sub", tree([[40000, name, tree([[100644, "config", blob("evil")]])]])],
    ]);
    await expectCleanFailure((await serve()).url + source, "unsafe-path");
  });

  test("a link and a directory of one name", async () => {
    const outside = tempDir();
    const source = historyOfTree((blob, tree) => [
      [120000, "a", blob(outside)],
      [100644, "a.b", blob("")],
      [40000, "a", tree([[100644, "x", blob("")]])],
    ]);
    await expectCleanFailure((await serve()).url + source, "unsafe-path", /twice/);
    expect(readdirSync(outside)).toEqual([]);
  });

  test("a link and a directory that the file system takes to be one", async () => {
    const memory = new MemoryFileSystem();
    await memory.mkdir("/outside");
    const fold = (value) => (typeof value === "string" ? value.toLowerCase() : value);
    const fs = new Proxy(memory, {
      get: (target, method) => target[method] && ((...args) => target[method](...args.map(fold))),
    });
    const source = historyOfTree((blob, tree) => [
      [120000, "A", blob("/outside")],
      [40000, "a", tree([[100644, "x", blob("")]])],
    ]);
    const onWarning = vi.fn();
    await clone((await serve()).url + source, "/clone", { fs, onWarning });
    expect(await memory.readdir("/outside")).toEqual([]);
    expect(await memory.readdir("/clone/a")).toEqual([{ name: "x", kind: "file" }]);
    expect(onWarning).toHaveBeenCalledWith(expect.stringMatching(/'A' collides/));
  });

  test("a .gitmodules that is a link", async () =>
    expectCleanFailure(
      (await serve()).url + historyOfTree((blob) => [[120000, ".gitmodules", blob("x")]]),
      "unsafe-path",
    ));

  test("a few trees that unfold into billions of paths", async () => {
    const source = historyOfTree((blob, tree) => {
      let entries = [[100644, "file", blob("")]];
      for (let level = 0; level < 10; level++) {
        const id = tree(entries);
        entries = [..."0123456789"].map((name) => [40000, name, id]);
      }
      return entries;
    });
    await expectCleanFailure((await serve()).url + source, "limit-exceeded", /maxPaths/);
  });
});

describe("the destination", () => {
  test("one that is not empty is refused, untouched", async () => {
    const directory = tempDir({ ".hidden": "mine" });
    await expectFailure(clone((await serve()).url + ordinaryHistory(), directory), "already-exists");
    expect(filesOf(directory, /^$/)).toEqual({ ".hidden": "644 mine" });
  });

  test.each([false, true])(
    "one that was there stays, with what someone put in it meanwhile (bare: %s)",
    async (bare) => {
      const directory = tempDir();
      const { url } = await serveTampered((body) => {
        if (isPack(body)) writeFileSync(`${directory}/theirs`, "");
        return isPack(body) ? body.subarray(0, 900) : body;
      });
      await expectFailure(clone(url + ordinaryHistory(), directory, { bare }), "protocol");
      expect(readdirSync(directory)).toEqual(["theirs"]);
    },
  );

  test("a full disk at any point leaves nothing", async () => {
    const url = (await serve()).url + oddHistory();
    let failures = 0;
    for (let room = 0; ; room += 3) {
      const memory = new MemoryFileSystem();
      let left = room;
      const creates = (method, args) =>
        ["mkdir", "symlink"].includes(method) || (method === "open" && args[1] !== "read");
      const fs = new Proxy(memory, {
        get: (target, method) =>
          target[method] &&
          (async (...args) => {
            if (creates(method, args) && left-- <= 0) throw new GitError("io", "no space left on device");
            return target[method](...args);
          }),
      });
      if (await clone(url, "/a/b", { fs }).catch((error) => expect(error.code).toBe("io") && undefined))
        break;
      expect(await memory.readdir("/")).toEqual([]);
      failures++;
    }
    expect(failures).toBeGreaterThan(10);
  });
});

describe("an interruption", () => {
  test.each(["receiving", "resolving", "checkout"])("an abort while %s", async (when) => {
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === when && controller.abort();
    await expectCleanFailure((await serve()).url + ordinaryHistory(), "aborted", /aborted/, {
      signal: controller.signal,
      onProgress,
    });
  });

  test.each(["SIGINT", "SIGTERM"])("%s while the server stalls", async (signal) => {
    const { url } = await serveTampered((body, _, response) =>
      isPack(body) ? void response.write(body.subarray(0, 4000)) : body,
    );
    const parent = tempDir();
    const running = runPackwire(parent, ["clone", "-q", url + ordinaryHistory(), "x"]);
    await vi.waitFor(
      () => expect(readdirSync(`${parent}/x/.git/objects`).join()).toMatch(/incoming/),
      20_000,
    );
    running.child.kill(signal);
    expect(await running).toMatchObject({ status: signal, stderr: "" });
    expect(existsSync(`${parent}/x`)).toBe(false);
  });

  test("a silent server", async () => {
    const { url } = await serve(() => {});
    await expectFailure(listRemote(url, { http: { timeout: 50 } }), "timeout", /50 ms/);
  });
});

test("the command prints one plain line, with neither the password nor the server's escapes", async () => {
  const { url } = await serve((_, response) =>
    response.writeHead(403, { "content-type": "text/plain" }).end("\x1b[2Jbad token s3cret\n"),
  );
  const { status, stderr } = await runPackwire(tempDir(), [
    "clone",
    "-q",
    `${url.replace("//", "//me:s3cret@")}/r`,
  ]);
  expect({ status, stderr }).toEqual({
    status: 128,
    stderr: `fatal: authentication failed for '${url}/r' (HTTP 403: '\\x1b[2Jbad token ***')\n`,
  });
});
