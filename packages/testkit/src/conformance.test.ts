import { readFileSync } from "node:fs";
import { decodeText } from "@packwire/bytes";
import { nodeFileSystem } from "@packwire/fs/node";
import { hashAlgorithms } from "@packwire/oid";
import { encodePacket } from "@packwire/pktline";
import { createServer } from "@packwire/server";
import { openStore } from "@packwire/store";
import { conform, decodeRecording, fuzz } from "@packwire/testkit";
import { createFetchHandler, createHttpTransport } from "@packwire/transport-http";
import { describe, expect, onTestFinished, test } from "vitest";
import { openHandedCopy, refsOf, writeHook } from "../../../test/support/commits.ts";
import { copyOf, git, runPackwire } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { host, pkt } from "../../../test/support/hosting.ts";
import { toArray } from "../../../test/support/properties.ts";
import { serve } from "../../../test/support/servers.ts";
import { tempDir } from "../../../test/support/temp.ts";

const failuresOf = (results) => results.filter(({ status }) => status === "fail");

describe.each(hashAlgorithms)("%s", (hash) => {
  test.each(["git over HTTP", "git as a command", "packwire over HTTP"])(
    "%s conforms, and is left as it was",
    async (name) => {
      const ours = name.startsWith("packwire") && (await host({}, { hash }));
      const path = ours ? ours.path : openHandedCopy(hash);
      const target = ours
        ? ours.url
        : name.includes("HTTP")
          ? (await serve()).url + path
          : `git upload-pack ${path}`;
      const { status, stdout } = await runPackwire(".", ["conform", "--push", target]);
      expect([status, stdout]).toEqual([0, expect.stringMatching(/\n25 passed, 0 failed, 0 skipped\n$/)]);
      expect(refsOf(path)).toBe(refsOf(ordinaryHistory(hash)));
    },
  );
});

/** Our server over HTTP with a fault: in what it is sent, in what it answers, or in its store. */
async function broken({ request = (text) => text, answer = (text) => text, store: spoil }) {
  const store = await openStore(nodeFileSystem, copyOf(ordinaryHistory()));
  onTestFinished(store.close);
  spoil?.(store);
  const handle = createFetchHandler(createServer({ repository: () => store, authorize: () => true }));
  const edited = (bytes, edit) => {
    const text = Buffer.from(bytes).toString("latin1");
    const lines = [];
    let at = 0;
    for (let length = 0; /^[0-9a-f]{4}/.test(text.slice(at, at + 4)); at += Math.max(length, 4)) {
      length = Number.parseInt(text.slice(at, at + 4), 16);
      lines.push(length < 4 ? length : edit(text.slice(at + 4, at + length)));
    }
    const packets = lines
      .flat()
      .map((line) =>
        typeof line === "number"
          ? line
          : encodePacket({ type: "data", payload: Buffer.from(line, "latin1") }),
      );
    return pkt(...packets, Buffer.from(text.slice(at), "latin1"));
  };
  return createHttpTransport({
    async fetch(url, init) {
      const response = await handle(
        new Request(url, { ...init, body: init.body && edited(init.body, request) }),
      );
      return new Response(edited(await response.arrayBuffer(), answer), response);
    },
  });
}

const tip = () => git(ordinaryHistory(), ["rev-parse", "main"]);
test.each([
  ["v0-advertisement", { answer: (line) => line.replace(/(light)\n/, "$1\0x\n") }],
  [
    "v0-lowercase",
    { answer: (line) => line.replace(/^\w{40}(?= refs\/tags\/light)/, (id) => id.toUpperCase()) },
  ],
  ["v0-order", { answer: (line) => line.replace("refs/heads/main\n", "refs/heads/zzz\n") }],
  ["v0-clone", { answer: (line) => (line === "NAK\n" ? [] : line) }],
  ["v0-clone", { request: (line) => line.replace(" multi_ack ", " multi_ack ofs-delta ") }],
  ["v0-side-band", { request: (line) => line.replace("side-band ", "side-band-64k ") }],
  ["v0-no-progress", { request: (line) => line.replace(" no-progress", "") }],
  ["v0-common", { request: (line) => (line.startsWith("have") ? [] : line) }],
  ["v0-unknown-want", { request: (line) => line.replace(/^want \w+/, `want ${tip()}`) }],
  ["v0-shallow", { request: (line) => line.replace("deepen 1", "deepen 2") }],
  ["v0-filter", { request: (line) => (line.startsWith("filter") ? [] : line) }],
  ["v0-include-tag", { request: (line) => line.replace(" include-tag", "") }],
  ["v2-ls-refs", { request: (line) => (line === "peel\n" ? [] : line) }],
  ["v2-ref-prefix", { request: (line) => line.replace("refs/hea\n", "refs/hea/\n") }],
  ["v2-negotiation", { answer: (line) => (line === "ready\n" ? [] : line) }],
  ["push-lifecycle", { answer: (line) => line.replace("unpack ok", "unpacked") }],
  [
    "push-stale",
    {
      store: ({ refs }) =>
        Object.assign(refs, {
          prepare: (
            (real) => (updates, options) =>
              real(
                updates.map(({ expected: _, ...rest }) => rest),
                options,
              )
          )(refs.prepare.bind(refs)),
        }),
    },
  ],
])("a server that breaks %s fails it (%#)", async (id, fault) => {
  for await (const result of conform(await broken(fault), "http://localhost/r", { push: true })) {
    if (result.id === id)
      return expect(result).toMatchObject({
        status: "fail",
        source: expect.stringContaining("gitprotocol"),
        exchange: expect.arrayContaining([expect.stringMatching(/^< /)]),
      });
  }
  expect.unreachable();
});

test("conform and fuzz only read unless they are told otherwise", async () => {
  const { url, logs } = await host();
  expect(failuresOf(await toArray(conform(createHttpTransport(), url)))).toEqual([]);
  expect(await fuzz(createHttpTransport(), url, { runs: 30 })).toEqual({ runs: 30 });
  expect(new Set(logs.map(({ access }) => access))).toEqual(new Set(["read"]));
});

test.each([
  ["crash", "kill -SEGV $$"],
  ["hang", "exec sleep 9"],
])("a %s is shrunk to a file that replays it", async (kind, failure) => {
  const directory = tempDir();
  const upload = `git upload-pack --stateless-rpc ${ordinaryHistory()}`;
  writeHook(directory, "server", `${upload} --advertise-refs; if grep -aq deepen; then ${failure}; fi`);
  const run = (...args) => runPackwire(directory, ["fuzz", "--timeout=0.5", ...args]);
  expect(await run("--seed=1", "--time=6", "-o", "found.json", "hooks/server")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(kind),
  });
  const [{ bytes }] = decodeRecording(readFileSync(`${directory}/found.json`)).connections[0].events;
  expect(decodeText(bytes)).toMatch(kind === "crash" ? /^....\S*deepen\S*\n?$/ : /deepen/);
  expect([
    (await run("--replay", "found.json", "hooks/server")).status,
    (await run("--replay", "found.json", `git upload-pack ${ordinaryHistory()}`)).status,
  ]).toEqual([1, 0]);
});
