import { appendFileSync, readdirSync, writeFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { encodePackets, textPacket } from "@packwire/pktline";
import { createStore, memoryBackend } from "@packwire/store";
import { clone } from "packwire";
import { describe, expect, test } from "vitest";
import { commitFiles, expectSound, opened, refsOf, workTreeWith } from "../../../../test/support/commits.ts";
import { serveFiles } from "../../../../test/support/file-server.ts";
import { git, gitAsync, gitBytes, packwire } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { serve, serveTampered } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const ASKING = ["fetch.uriProtocols", "http,https"];
const CHECKING = ["fetch.fsckObjects", "true"];
const modules = (name) => `[submodule "${name}"]\npath = a\nurl = https://example.com/a\n`;

async function site(hash = "sha1") {
  const origin = workTreeWith({ small: "small\n" }, hash);
  const [files, server] = [await serveFiles(), await serve()];
  appendFileSync(`${origin}/.git/config`, "[uploadpack]\nallowSidebandAll\n");
  const pack = (ids) =>
    git(origin, ["pack-objects", "-q", `${files.root}/p`], { input: `${ids.join("\n")}\n` });
  /** Commits a file whose blob the server leaves to a pack on the other server. Returns that pack's path. */
  function offload(name, content, others = []) {
    commitFiles(origin, { [name]: content });
    const blob = git(origin, ["rev-parse", `HEAD:${name}`]);
    const checksum = pack([blob, ...others]);
    const uri = `${files.url}/p-${checksum}.pack?sig=secret`;
    git(origin, ["config", "--add", "uploadpack.blobPackfileUri", `${blob} ${checksum} ${uri}`]);
    return `${files.root}/p-${checksum}.pack`;
  }
  return { origin, files, url: `${server.url}${origin}/.git`, pack, offload };
}

async function cloned(url, options) {
  const path = tempDir();
  await (await clone(url, path, options)).close();
  return path;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  test("a clone and a fetch leave what git's do", async () => {
    const { files, url, offload } = await site(hash);
    const [theirs, ours] = [tempDir(), tempDir()];
    for (const [name, args] of [
      ["one", ["clone", "--progress", "-c", ASKING.join("="), "-c", "maintenance.auto=false", url, "."]],
      ["two", ["fetch"]],
    ]) {
      offload(name, `${name}\n`);
      offload(`${name}-more`, `more ${name}\n`);
      await gitAsync(theirs, args);
      const downloaded = files.asked().sort();
      await packwire(ours, args);
      expect([downloaded.length, files.asked().sort()]).toEqual([2, downloaded]);
      const outcomeOf = (path) => [
        refsOf(path),
        git(path, ["cat-file", "--batch-all-objects", "--batch-check"]),
      ];
      expect(outcomeOf(ours)).toEqual(outcomeOf(theirs));
    }
    expectSound(ours);
  });

  test("a backend takes them too, also for a shallow clone, and the other server gets no secret", async () => {
    const { files, url, offload } = await site(hash);
    offload("large", "large\n");
    const repository = await clone(
      url.replace("//", "//me:password@"),
      () => createStore(memoryBackend(), { hash }),
      {
        depth: 1,
        config: [ASKING, ["http.extraHeader", "X-Key: key"]],
      },
    );
    expect(await repository.store.readShallow()).toHaveLength(1);
    for await (const { severity } of repository.fsck()) expect(severity).not.toBe("error");
    await repository.close();
    expect(files.requests.map(({ headers }) => headers.authorization ?? headers["x-key"])).toEqual([
      undefined,
    ]);
  });
});

test("none is downloaded unless its protocol is asked for", async () => {
  const { files, url, offload } = await site();
  offload("large", "large\n");
  for (const config of [[], [["fetch.uriProtocols", "https,file"]]])
    expectSound(await cloned(url, { config }));
  expect(files.asked()).toEqual([]);
});

test("a .gitmodules in another pack than its tree is checked", async () => {
  const { url, offload } = await site();
  offload(".gitmodules", modules("fine"));
  expectSound(await cloned(url, { config: [ASKING, CHECKING] }));
  offload(".gitmodules", modules("../outside"));
  await expectFailure(() => cloned(url, { config: [ASKING, CHECKING] }), "fsck", /gitmodulesName/);
});

test("a pack may hold more than was wanted", async () => {
  const { origin, url, offload } = await site();
  const unwanted = git(origin, ["mktree", "--missing"], { input: `100644 blob ${"1".repeat(40)}\tx\n` });
  offload("large", "large\n", [unwanted]);
  expect(git(await cloned(url, { config: [ASKING] }), ["show", "HEAD:large"])).toBe("large");
});

test("a pack that is wrong, damaged or absent fails the fetch, which leaves nothing", async () => {
  const { origin, files, url, pack, offload } = await site();
  const path = await cloned(url, { config: [ASKING] });
  const repository = await opened(path);
  const stateOf = () => [refsOf(path), readdirSync(`${path}/.git/objects`, { recursive: true }).sort()];
  const before = stateOf();
  const file = offload("large", "large\n");
  const other = pack([git(origin, ["rev-parse", "HEAD:small"])]);
  const blob = git(origin, ["rev-parse", "HEAD:large"]);
  const name = (checksum, uri) =>
    git(origin, ["config", "uploadpack.blobPackfileUri", `${blob} ${checksum} ${uri}`]);
  for (const [spoil, code, message] of [
    [() => name(file.slice(-45, -5), `${files.url}/p-${other}.pack?sig=secret`), "corrupt-pack", /checksum/],
    [() => name(other, `${files.url}/p-${other}.pack`), "missing-object", new RegExp(blob)],
    [() => name(other, `${files.url}/absent?sig=secret`), "not-found", /absent': HTTP 404$/],
    [() => writeFileSync(`${files.root}/absent`, "<html>".repeat(9)), "corrupt-pack", /./],
  ]) {
    spoil();
    await expectFailure(() => repository.fetch(), code, new RegExp(`^(?!.*secret).*${message.source}`));
    expect(stateOf()).toEqual(before);
  }
});

/** A server with no `sideband-all` that keeps all the objects at `uri`, and sends an empty pack itself. */
async function serveElsewhere(origin, checksum, uri) {
  const empty = gitBytes(origin, ["pack-objects", "-q", "--stdout"], { input: "" });
  const answer = encodePackets([
    ...["packfile-uris", `${checksum} ${uri}`].map(textPacket),
    { type: "delim" },
    textPacket("packfile"),
    { type: "data", payload: Buffer.concat([Buffer.of(1), empty]) },
    { type: "flush" },
  ]);
  git(origin, ["config", "uploadpack.allowSidebandAll", "false"]);
  git(origin, ["config", "uploadpack.blobPackfileUri", `${"1".repeat(40)} ${checksum} unused`]);
  const server = await serveTampered((body, request) =>
    request.body?.includes("command=fetch") ? answer : body,
  );
  return `${server.url}${origin}/.git`;
}

test("a whole history may lie elsewhere, but only on the web and by a protocol that was asked for", async () => {
  const { origin, files, pack } = await site();
  const checksum = pack([git(origin, ["rev-list", "--objects", "--no-object-names", "--all"])]);
  const attempt = async (base, protocols) =>
    cloned(await serveElsewhere(origin, checksum, `${base}/p-${checksum}.pack`), {
      config: [["fetch.uriProtocols", protocols]],
    });
  await expectFailure(() => attempt(`file://${files.root}`, "http,file"), "forbidden");
  await expectFailure(() => attempt(files.root, "http"), "forbidden");
  await expectFailure(() => attempt(files.url, "https"), "protocol");
  expect(files.asked()).toEqual([]);
  expectSound(await attempt(files.url, "http"));
});
