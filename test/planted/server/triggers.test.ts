// A request made by hand for each of the server's bugs, which shows that it is live, and absent when it is off.

import { cpSync } from "node:fs";
import { collectBytes, concatBytes } from "@packwire/bytes";
import { unpackObjects } from "@packwire/packfile";
import { PacketReader, readSideBand } from "@packwire/pktline";
import { parseRemoteUrl, readAdvertisement } from "@packwire/protocol";
import { craftPack } from "@packwire/testkit";
import { createGitTransport } from "@packwire/transport-git/node";
import { createHttpTransport } from "@packwire/transport-http";
import { expect, test } from "vitest";
import { startGitDaemon } from "../../support/daemons.ts";
import { git } from "../../support/git.ts";
import { tempDir } from "../../support/temp.ts";
import { makeRepository } from "../repository.js";
import { SERVER_BUGS } from "./bugs.js";
import { startPlantedServer } from "./server.js";
import { DELIM, FLUSH, frame } from "./tap.js";

const source = `${tempDir()}/source.git`;
const { first, second, sixth: main, seventh: topic } = await makeRepository(source);
const [tag, blob] = git(source, ["rev-parse", "v1", "main:README"]).split("\n");
const ZERO = "0".repeat(40);

const request = (service, version, lines, rest = new Uint8Array()) => ({
  service,
  version,
  bytes: concatBytes([...lines.map(frame), rest]),
});
const v0 = (...lines) => request("git-upload-pack", 0, [...lines, FLUSH, "done"]);
const v2 = (command, lines, ...head) =>
  request("git-upload-pack", 2, [`command=${command}`, ...head, DELIM, ...lines, FLUSH]);
const fetching = (...lines) => v2("fetch", [...lines, "done"]);
const push = (lines, pack) => request("git-receive-pack", 0, [...lines, FLUSH], pack);
const create = `${ZERO} ${main} refs/heads/new\0report-status`;
const absent = (count) => Array.from({ length: count }, (_, n) => `have ${String(n + 1).padStart(40, "0")}`);

/** The request, what a sound server makes of it, and what the bug does unless that is simply its effect. */
const TRIGGERS = {
  "negative-deepen": [fetching(`want ${main}`, "deepen -1"), /takes a number/],
  "server-option": [v2("ls-refs", [], "server-option=x"), /refs\/heads\/main/],
  "largest-packet": [v2("ls-refs", ["ref-prefix ".padEnd(65516, "x")]), /^0000$/],
  "empty-packet": [v2("ls-refs", [""]), /unexpected/],
  "want-of-a-blob": [fetching(`want ${blob}`), /^blob$/],
  "unknown-filter": [fetching(`want ${main}`, "filter size:1"), /filter/],
  "delta-out-of-bounds": [
    push([create], craftPack([{ data: "base" }, { base: 0, data: Uint8Array.of(4, 9, 0x90, 9) }])),
    /outside its base/,
  ],
  "duplicate-shallow": [fetching(`want ${main}`, `shallow ${second}`, `shallow ${second}`), /commit/],
  "deepen-from-a-tag": [fetching(`want ${tag}`, "deepen 1"), /tag/],
  "huge-deepen": [fetching(`want ${main}`, "deepen 2147483648"), /commit|deepen/],
  "cut-packet": [request("git-upload-pack", 2, [], Buffer.from("0014command")), /ends inside/],
  "many-haves": [fetching(`want ${main}`, ...absent(257)), /commit/],
  // Once the client has closed its side, the server stops waiting, with nothing done.
  "delete-waits-for-pack": [push([`${topic} ${ZERO} refs/heads/topic\0report-status`]), /ok refs/, /hung up/],
  "empty-ref-prefix": [v2("ls-refs", ["ref-prefix "]), /refs\/heads\/main/, /^0000$/],
  "depth-off-by-one": [
    v0(`want ${main} side-band-64k`, "deepen 1"),
    /^(?!.*commit commit).*commit/,
    /commit commit/,
  ],
  "include-tag-ignored": [fetching(`want ${main}`, "include-tag"), /tag/, /commit tree/],
  "filter-unit": [fetching(`want ${main}`, "filter blob:limit=1k"), /^blob/, /^commit/],
  "push-options-unread": [
    push([`${create} push-options`, FLUSH, "ci.skip"], craftPack([])),
    /ok refs/,
    /ng refs/,
  ],
  "atomic-ignored": [
    push([`${create} atomic`, `${first} ${second} refs/heads/topic`], craftPack([])),
    /ng refs\/heads\/new/,
    /ok refs\/heads\/new/,
  ],
  "stale-old-id": [
    push([`${first} ${main} refs/heads/topic\0report-status`], craftPack([])),
    /ng refs/,
    /ok refs/,
  ],
};

/** The sorted types of the objects in an answer's pack, or else its text. */
async function summarize(answer) {
  const text = Buffer.from(answer).toString("latin1");
  const start = text.search(/[\da-f]{4}\x01PACK/);
  if (start < 0) return text;
  const types = [];
  for await (const { type } of unpackObjects(readSideBand(new PacketReader(answer.subarray(start)))))
    types.push(type);
  return types.sort().join(" ");
}

async function ask(url, { service, version, bytes }) {
  const transport = url.startsWith("git:") ? createGitTransport() : createHttpTransport({ maxRetries: 0 });
  const connection = await transport.connect(parseRemoteUrl(url), { service, version });
  try {
    const reader = new PacketReader(connection.receive());
    await readAdvertisement(reader);
    await connection.send(bytes);
    connection.finish?.();
    const answer = await collectBytes(connection.stateless ? connection.receive() : reader.rest());
    return answer.length > 0 ? await summarize(answer) : "crash";
  } catch (error) {
    return /\b500\b/.test(error.message) ? "crash" : error.message;
  } finally {
    await connection.close();
  }
}

function freshCopy() {
  const path = `${tempDir()}/copy.git`;
  cpSync(source, path, { recursive: true });
  return path;
}

async function outcomeOf(bug, trigger) {
  let onStrike = () => {};
  const hung = new Promise((resolve) => {
    onStrike = () => bug.effect === "hang" && resolve("hang");
  });
  const server = await startPlantedServer(freshCopy(), bug, onStrike);
  return Promise.race([hung, ask(server.url, trigger)]).finally(server.close);
}

test.each(Object.keys(SERVER_BUGS))("%s is live, and only when it is on", async (name) => {
  const bug = SERVER_BUGS[name];
  const [trigger, sound, broken = new RegExp(`^${bug.effect}$`)] = TRIGGERS[name];
  const without = await outcomeOf({ over: bug.over }, trigger);
  expect(without).toMatch(sound);
  expect(without).not.toMatch(broken);
  expect(await outcomeOf(bug, trigger)).toMatch(broken);
});

test("where only a comparison shows a bug, git answers as the sound server does", async () => {
  const daemon = await startGitDaemon();
  try {
    for (const [name, { effect, over }] of Object.entries(SERVER_BUGS)) {
      const [trigger, sound] = TRIGGERS[name];
      if (effect === "wrong" || over === "git")
        expect(await ask(daemon.url + freshCopy(), trigger), name).toMatch(sound);
    }
  } finally {
    daemon.close();
  }
});
