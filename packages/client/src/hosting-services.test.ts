// Real git behind a stand-in for each of the hosts that bend the protocol.

import { randomBytes } from "node:crypto";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { decodeText, encodeText } from "@packwire/bytes";
import { Session } from "@packwire/client";
import { MemoryFileSystem } from "@packwire/fs";
import { hashAlgorithms } from "@packwire/oid";
import { PackScanner } from "@packwire/packfile";
import { encodePacket, encodeSideBand, PacketReader } from "@packwire/pktline";
import { createHttpTransport } from "@packwire/transport-http";
import { clone, listRemote, Repository } from "packwire";
import { expect, onTestFinished, test } from "vitest";
import { addCommits, expectSound, openHandedCopy } from "../../../test/support/commits.ts";
import { copyOf, git, gitInit, packwire, runPackwire, tryGit } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { ahead, pkt } from "../../../test/support/hosting.ts";
import { runHttpBackend } from "../../../test/support/http-backend.js";
import { expectFailure, toArray } from "../../../test/support/properties.ts";
import { serve, serveTampered } from "../../../test/support/servers.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

/** Changes the advertisement's packets. `check` sees each POST, and returns a status to refuse it with. */
async function standIn({ version = 0, advertise = (lines) => lines, check = () => undefined }) {
  const tampered = await serveTampered(async (body, request, response) => {
    const status = request.method === "POST" && check(request);
    if (status) return void response.writeHead(status).end();
    if (request.method === "POST") return body;
    const lines = (await toArray(new PacketReader(body))).map((packet) =>
      packet.type === "data" ? decodeText(packet.payload) : 0,
    );
    return pkt(
      ...advertise(lines).map((line) => line && encodePacket({ type: "data", payload: encodeText(line) })),
    );
  });
  const front = await serve(async (request, response) => {
    const { "git-protocol": asked, "transfer-encoding": chunked, ...headers } = request.headers;
    const body = request.method === "POST" ? Buffer.concat(await request.toArray()) : undefined;
    const answer = await fetch(tampered.url + request.url, {
      method: request.method,
      body,
      headers: { ...headers, ...(version === 2 && asked && { "git-protocol": asked }) },
    });
    response
      .writeHead(answer.status, { "content-type": answer.headers.get("content-type") ?? "" })
      .end(Buffer.from(await answer.arrayBuffer()));
  });
  return front.url;
}

const without = (pattern) => (lines) => lines.map((line) => line && String(line).replace(pattern, ""));

/** Clones, fetches after both sides have moved on, and pushes. */
async function exercise(urlOf, options = {}) {
  const remote = openHandedCopy();
  const path = tempDir();
  const repository = await clone(urlOf(remote), path, options);
  onTestFinished(() => repository.close());
  expect(git(path, ["symbolic-ref", "HEAD"])).toBe("refs/heads/main");
  const mine = addCommits(path, "refs/heads/mine", 20, "main");
  const theirs = addCommits(remote, "refs/heads/main", 2);
  git(remote, ["tag", "-am", "inside", "inside", "main~1"]);
  expect((await repository.fetch()).ok).toBe(true);
  expect((await repository.push({ refspecs: ["mine"] })).refs).toMatchObject([{ status: "new" }]);
  expect([git(path, ["rev-parse", "origin/main", "inside"]), git(remote, ["rev-parse", "mine"])]).toEqual([
    `${theirs}\n${git(remote, ["rev-parse", "inside"])}`,
    mine,
  ]);
  for (const directory of [path, remote]) expectSound(directory);
}

const exerciseStandIn = async (options) => {
  const base = await standIn(options);
  await exercise((remote) => base + remote);
};
const isFetch = ({ url }) => url.endsWith("upload-pack");
const textOf = ({ body, headers }) =>
  (headers["content-encoding"] ? gunzipSync(body) : body).toString("latin1");

test("Azure DevOps: only v0, and only with multi_ack", () =>
  exerciseStandIn({
    check: (request) => isFetch(request) && !textOf(request).includes("multi_ack_detailed") && 400,
  }));

test.each([
  / multi_ack_detailed| no-done/g,
  /multi_ack\w* ?| no-done/g,
  / side-band[-\w]*| include-tag/g,
  / no-done| side-band-64k/g,
])("a server without %s", (pattern) => exerciseStandIn({ advertise: without(pattern) }));

test("Azure DevOps: a sign-in page as a 203", async () => {
  const { url } = await serve((_, response) =>
    response.writeHead(203, { "content-type": "text/html" }).end("<html>Sign in"),
  );
  await expectFailure(listRemote(url), "auth");
});

test("capabilities that nobody has heard of are kept, and ignored", async () => {
  const advertise = (lines) =>
    lines.map((line) => line && String(line).replace("\0", "\0early-capabilities oldref=HEAD:x "));
  await exerciseStandIn({ advertise, check: (request) => /early-cap|oldref/.test(textOf(request)) && 400 });
  const session = await Session.open(
    createHttpTransport(),
    (await standIn({ advertise })) + ordinaryHistory(),
  );
  await session.close();
  expect(session.advertisement.capabilities.get("oldref")).toBe("HEAD:x");
});

test("gists: only for agents that start with git/", async () => {
  const { url } = await serve((request, response) =>
    request.headers["user-agent"].startsWith("git/")
      ? runHttpBackend(request, response)
      : response.writeHead(404).end(),
  );
  await exercise((remote) => url + remote);
});

test("GitLab: discovery is redirected, and POSTs to the first URL are not found", async () => {
  const { url } = await serve((request, response) => {
    if (!request.url.startsWith("/short")) return runHttpBackend(request, response);
    response
      .writeHead(request.method === "GET" ? 301 : 404, { location: request.url.slice("/short".length) })
      .end();
  });
  await exercise((remote) => `${url}/short${remote}`);
});

test("Bitbucket: ERR over several lines, straight after the banner", async () => {
  const url = await standIn({
    advertise: ([banner]) => [banner, "ERR Repository not found\nCheck the URL\n"],
  });
  await expectFailure(listRemote(url + ordinaryHistory()), "remote", /Repository not found\nCheck the URL/);
});

test.each([[[]], [["# service=git-upload-pack\n", 0]]])(
  "Bitbucket Server: v2 lines with no LF, after %j",
  (banner) =>
    exerciseStandIn({
      version: 2,
      advertise: (lines) => (lines[0] === "version 2\n" ? [...banner, ...without(/\n$/)(lines)] : lines),
    }),
);

test("CodeCommit: no symref, no agent, no ofs-deltas, and the URL as it was given", async () => {
  const hasOfsDelta = (body) => {
    const types = [];
    if (body.includes("PACK"))
      new PackScanner({ hash: "sha1", onEntry: ({ type }) => types.push(type) }).write(
        body.subarray(body.indexOf("PACK")),
      );
    return types.includes("ofs-delta");
  };
  await exerciseStandIn({
    advertise: without(/ (?:symref=|agent=|ofs-delta)\S*/g),
    check: (request) =>
      (/agent=|ofs-delta/.test(textOf(request)) ||
        request.url.includes(".git/") ||
        (!isFetch(request) && hasOfsDelta(request.body))) &&
      400,
  });
});

test("CodeCommit: a request needs a Content-Length, which http.postBuffer gives", async () => {
  const { url } = await serve((request, response) =>
    request.headers["transfer-encoding"] ? request.destroy() : runHttpBackend(request, response),
  );
  await exercise((remote) => url + remote);
  const local = gitInit();
  writeFiles(local, { big: randomBytes(1_200_000) });
  git(local, ["add", "big"]);
  git(local, ["commit", "-qm", "big"]);
  const push = (...flags) => runPackwire(local, [...flags, "push", url + openHandedCopy(), "main:big"]);
  expect((await push()).status).toBe(128);
  expect((await push("-c", "http.postBuffer=4m")).status).toBe(0);
});

test.each([[[]], [[`${"0".repeat(40)} capabilities^{}\0agent=x\n`]]])(
  "an empty repository that advertises %j",
  async (lines) => {
    const url = await standIn({ advertise: ([banner]) => [banner, 0, ...lines, 0] });
    const repository = await clone(url + gitInit("sha1", "--bare"), "/copy", { fs: new MemoryFileSystem() });
    expect(await repository.refs.list()).toEqual([]);
  },
);

test("a server without report-status", () => exerciseStandIn({ advertise: without(/report-status\S* /g) }));

test("a server that says no-thin gets a whole pack", async () => {
  const local = gitInit();
  git(local, ["pull", "-q", ordinaryHistory(), "main"]);
  appendFileSync(`${local}/d0/f0.txt`, "more\n");
  git(local, ["commit", "-qam", "more"]);
  const outcomes = [];
  for (const extra of ["", "no-thin "]) {
    const check = ({ body }) =>
      void outcomes.push(
        tryGit(gitInit(), ["index-pack", "--stdin"], { input: body.subarray(body.indexOf("PACK")) })
          .status === 0,
      );
    const url = await standIn({
      advertise: (lines) => lines.map((line) => line && String(line).replace("\0", `\0${extra}`)),
      check,
    });
    await packwire(local, ["push", url + openHandedCopy(), "main"]);
  }
  expect(outcomes).toEqual([false, true]);
});

test("report-status-v2 can say that another ref was made", async () => {
  const { url } = await serveTampered((body, request) => {
    if (request.method === "GET") return body;
    return Buffer.concat([
      encodeSideBand({
        channel: "data",
        payload: pkt("unpack ok", "ok refs/for/main", "option refname refs/changes/1", 0),
      }),
      pkt(0),
    ]);
  });
  const repository = await Repository.open(ahead());
  const { refs } = await repository
    .push({ remote: url + openHandedCopy(), refspecs: ["main:refs/for/main"] })
    .finally(() => repository.close());
  expect(refs).toMatchObject([{ destination: "refs/changes/1", status: "new" }]);
});

test.each(hashAlgorithms)("a dumb server is cloned and fetched from (%s)", async (hash) => {
  const remote = copyOf(ordinaryHistory(hash));
  const { url } = await serve((request, response) => {
    const path = remote + request.url.split("?")[0];
    response.writeHead(existsSync(path) ? 200 : 404).end(existsSync(path) ? readFileSync(path) : "");
  });
  git(remote, ["update-server-info"]);
  const path = tempDir();
  await packwire(path, ["clone", url, "."]);
  const tip = addCommits(remote, "refs/heads/main", 3);
  git(remote, ["update-server-info"]);
  await packwire(path, ["fetch"]);
  expect(git(path, ["rev-parse", "origin/main"])).toBe(tip);
  expectSound(path);
  expect((await runPackwire(path, ["push", "origin", "main:x"])).stderr).toMatch(/not a smart Git server/);
  expect((await runPackwire(path, ["fetch", "--depth=1"])).stderr).toMatch(/cannot give a shallow history/);
});
