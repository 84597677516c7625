// A reply made by hand for each of the client's bugs, which shows that it is live, and absent when it is off.

import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { concatBytes, encodeText } from "@packwire/bytes";
import { hashObject } from "@packwire/oid";
import { createDelta } from "@packwire/packfile";
import { encodePackets, encodeSideBand, textPacket } from "@packwire/pktline";
import { craftPack } from "@packwire/testkit";
import { expect, test } from "vitest";
import { git } from "../../support/git.ts";
import { tempDir } from "../../support/temp.ts";
import { CLIENT_BUGS } from "./bugs.js";

const object = (type, data) => ({ type, data, id: hashObject(type, data, "sha1") });
const blob = (text) => object("blob", encodeText(text));
const tree = (...entries) =>
  object(
    "tree",
    concatBytes(entries.flatMap(([head, { id }]) => [encodeText(`${head}\0`), Buffer.from(id, "hex")])),
  );
const WHO = "Tester <tester@example.com> 1600000000 +0000";
const commit = ({ id }, more = "") =>
  object("commit", encodeText(`tree ${id}\n${more}author ${WHO}\ncommitter ${WHO}\n\nA commit\n`));

const file = blob("hello\n");
const other = blob("hello again\n");
const up = blob("..");
const escaping = tree(["100644 escaped", file]);
const plain = tree(["100644 README", file]);
const delta = {
  base: other.id,
  data: createDelta(other.data, file.data) ?? Uint8Array.of(12, 6, 6, ...file.data),
};

/** All that a v0 server says to a clone of one commit. */
function reply(root, entries, { parent = "", ref = "refs/tags/v1", lies, frames = (pack) => [pack] } = {}) {
  const head = commit(root, parent);
  const refs = [`HEAD\0side-band-64k ofs-delta`, "refs/heads/main", ref].map((name) => `${head.id} ${name}`);
  return concatBytes([
    encodePackets([...refs.map(textPacket), { type: "flush" }, textPacket("NAK")]),
    ...frames(craftPack([head, root, ...entries], "sha1", lies)).map((payload) =>
      encodeSideBand({ channel: "data", payload }),
    ),
    encodeText("0000"),
  ]);
}

/** The reply, what a sound client makes of it, and what the bug does unless that is simply its effect. */
const TRIGGERS = {
  "empty-side-band": [reply(plain, [file], { frames: (pack) => [new Uint8Array(), pack] }), "cloned"],
  "declared-size": [reply(plain, [{ ...file, size: 2 ** 40 }]), "refused"],
  "early-end": [reply(plain, [file], { frames: (pack) => [pack.subarray(0, 50)] }), "refused"],
  "missing-base": [reply(plain, [delta]), "refused"],
  "checksum-unverified": [
    reply(plain, [file], { lies: { checksum: new Uint8Array(20) } }),
    "refused",
    "cloned",
  ],
  "no-connectivity-check": [
    reply(plain, [file], { parent: `parent ${commit(escaping).id}\n` }),
    "refused",
    "cloned",
  ],
  "delta-before-base": [reply(plain, [delta, other]), "cloned", "refused"],
  "dot-dot-path": [reply(tree(["40000 ..", escaping]), [escaping, file]), "refused"],
  "link-then-directory": [
    reply(tree(["120000 a", up], ["40000 a", escaping]), [up, escaping, file]),
    "refused",
  ],
  "ref-name-path": [reply(plain, [file], { ref: "refs/tags/../../../../escaped" }), "cloned"],
};

async function outcomeOf(bug, bytes, fence = tempDir(), directory = `${fence}/clone`) {
  const server = createServer((socket) =>
    socket
      .on("error", () => {})
      .resume()
      .write(bytes),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `git://127.0.0.1:${server.address().port}/project`;
  const child = fork(new URL("clone.js", import.meta.url), [bug, fence, url, directory], {
    silent: true,
    execArgv: [],
  });
  const ended = Promise.all([once(child, "exit"), child.stderr.toArray()]).then(([[status], said]) => {
    if (existsSync(`${directory}/../escaped`)) return "escape";
    if (status === 0) return "cloned";
    return status === 1 && String(said).startsWith("fatal: ") ? "refused" : "crash";
  });
  try {
    return await Promise.race([ended, once(child, "message").then(([message]) => message)]);
  } finally {
    child.kill();
    server.close();
  }
}

test.each(Object.keys(CLIENT_BUGS))("%s is live, and only when it is on", async (name) => {
  const [bytes, sound, broken = CLIENT_BUGS[name].effect] = TRIGGERS[name];
  expect(await Promise.all([outcomeOf("none", bytes), outcomeOf(name, bytes)])).toEqual([sound, broken]);
});

test("with no bug, git accepts the clone", async () => {
  const fence = tempDir();
  expect(await outcomeOf("none", reply(plain, [file]), fence)).toBe("cloned");
  git(`${fence}/clone`, ["fsck", "--strict"]);
  expect(git(`${fence}/clone`, ["show", "main:README"])).toBe("hello");
});

test.each(["dot-dot-path", "link-then-directory", "ref-name-path"])("%s stops at the fence", async (name) => {
  const fence = `${tempDir({ "fence/.keep": "" })}/fence`;
  expect(await outcomeOf(name, TRIGGERS[name][0], fence, fence)).toBe("refused");
});
