import { readFileSync } from "node:fs";
import { concatBytes, encodeText, GitError } from "@packwire/bytes";
import { createServer } from "@packwire/server";
import { createInProcessTransport } from "@packwire/transport-git";
import { expect, test, vi } from "vitest";
import { splitPackets } from "../mutators/packets.ts";
import { sampleStore } from "../suites/sample.ts";
import { decodeRecording } from "../transports/recording.ts";
import { fuzz, replay } from "./fuzz.ts";
import { fuzzServer, recheck } from "./fuzz-server.ts";
import { encodeLine, frame } from "./grammar/draft.ts";

const latin1 = (bytes: Uint8Array): string => Buffer.from(bytes).toString("latin1");

function edited(bytes: Uint8Array, edit: (line: string) => string): Uint8Array {
  const { packets, rest } = splitPackets(bytes);
  const lines = packets.map((packet) => {
    const line = packet.length > 4 && packet.length < 65_000 ? edit(latin1(packet.subarray(4))) : undefined;
    return line === undefined ? packet : line ? frame(Buffer.from(line, "latin1")) : new Uint8Array(0);
  });
  return concatBytes([...lines, rest]);
}

const same = (line: string): string => line;

/** Our server, with a fault in the lines that it is sent, in those of its reply, or in its reply as a whole. */
async function server(
  { request = same, answer = same, reply = (bytes, _sent) => bytes } = {},
  hash = "sha1",
) {
  const { store, commits } = await sampleStore(hash);
  const inner = createInProcessTransport(createServer({ repository: () => store, authorize: () => true }));
  const sent: string[] = [];
  const transport = {
    async connect(url, options) {
      const { finish, send, receive, close } = await inner.connect(url, options);
      let text = "";
      return {
        stateless: false,
        finish,
        close,
        send(bytes) {
          text = latin1(bytes);
          sent.push(text);
          return send(edited(bytes, request));
        },
        async *receive() {
          const stream = receive()[Symbol.asyncIterator]();
          for (let last = ""; !last.endsWith("0000"); ) {
            const { value } = await stream.next();
            last = latin1(value);
            yield value;
          }
          const chunks = [];
          try {
            for await (const chunk of { [Symbol.asyncIterator]: () => stream }) chunks.push(chunk);
          } catch {
            // As behind a daemon, the client learns nothing of how the server ended.
          }
          yield reply(edited(concatBytes(chunks), answer), text);
        },
      };
    },
  };
  return { transport, address: "/r", store, commits, sent };
}

const recordingOf = (version, lines, service = "git-upload-pack") => ({
  connections: [
    {
      service,
      version,
      stateless: false,
      events: [{ direction: "sent", bytes: concatBytes(lines.map(encodeLine)) }],
    },
  ],
});

const { commits } = await sampleStore("sha1");
const ZERO = "0".repeat(40);
const fetching = (...lines) => recordingOf(2, ["command=fetch", 1, `want ${commits.c5}`, ...lines, 0]);
const listing = (...lines) => recordingOf(2, ["command=ls-refs", 1, ...lines, 0]);
const deleting = (oldId) =>
  recordingOf(0, [`${oldId} ${ZERO} refs/heads/packwire-fuzz/base\0 report-status`, 0], "git-receive-pack");
const replacing = (pattern, text) => (line) => line.replace(pattern, text);
const dropping = (start) => (line) => (line.startsWith(start) ? "" : line);
const when = (word, change) => (bytes, sent) => (sent.includes(word) ? change(bytes) : bytes);

test.each([
  [
    "hung up on a lawful request",
    fetching("deepen 1", "done"),
    { reply: when("deepen", () => new Uint8Array(0)) },
  ],
  [
    "in the middle",
    fetching("deepen 1", "done"),
    { reply: when("deepen", (bytes) => bytes.subarray(0, -50)) },
  ],
  ["without a word", fetching("deepen -1", "done"), { reply: when("-1", () => new Uint8Array(0)) }],
  ["not pkt-lines", listing("peel"), { reply: when("peel", () => encodeText("warning: x\n")) }],
  [
    "pack is broken",
    fetching("deepen 1", "done"),
    { reply: when("deepen", (bytes) => bytes.with(-6, ~bytes.at(-6))) },
  ],
  ["lawful request was refused", fetching("deepen 1", "done"), { request: replacing("deepen", "deeper") }],
  ["deeper than", fetching("deepen 1", "done"), { request: replacing("deepen 1", "deepen 2") }],
  ["shallower than", fetching("deepen 2", "done"), { request: replacing("deepen 2", "deepen 1") }],
  [
    "lacks an object",
    fetching("thin-pack", "done"),
    { request: replacing("thin-pack", `have ${commits.c1}`) },
  ],
  ["filter leaves out", fetching("filter blob:none", "done"), { request: dropping("filter") }],
  ["left out a tag", fetching("include-tag", "done"), { request: dropping("include-tag") }],
  ["ofs-deltas", fetching("thin-pack", "done"), { request: replacing("thin-pack", "ofs-delta") }],
  ["no common commit", fetching(`have ${commits.c2}`), { request: replacing(commits.c2, ZERO) }],
  ["not peeled", listing("peel"), { request: dropping("peel") }],
  ["is not listed", listing("ref-prefix refs/hea"), { request: replacing(/hea\n/, "hea/\n") }],
  ["old id was another", deleting(commits.c1), { request: replacing(commits.c1, commits.c5) }],
  ["reported ok", deleting(commits.c1), { answer: replacing(/^ng (\S+).*/, "ok $1") }],
])("without a reference, it notices: %s", async (complaint, recording, fault) => {
  const judge = async ({ transport }) => recheck(transport, "/r", recording, { push: true });
  expect(await judge(await server())).toBeUndefined();
  expect((await judge(await server(fault)))?.detail).toContain(complaint);
});

test.each([
  ["accepts a malformed request", fetching("deepen -1", "done"), { request: replacing("-1", "1") }],
  ["refuses a request", fetching("filter tree:1", "done"), { request: replacing("tree:", "wood:") }],
  ["objects in the pack", fetching("filter tree:1", "done"), { request: replacing("tree:1", "tree:2") }],
  ["objects in the pack", fetching(`have ${commits.c4}`, "done"), { request: dropping("have") }],
  [
    "shallow commits",
    fetching(`shallow ${commits.c4}`, "deepen 1", "deepen-relative", "done"),
    { request: replacing("deepen 1", "deepen 2") },
  ],
])("only a reference shows: %s (%#)", async (complaint, recording, fault) => {
  const [{ transport }, against] = [await server(fault), await server()];
  expect(await recheck(transport, "/r", recording)).toBeUndefined();
  expect(await recheck(transport, "/r", recording, { against })).toEqual({
    kind: "difference",
    detail: expect.stringContaining(complaint),
  });
});

test("every production is sent early, the same seed sends the same, and the refs are left as they were", async () => {
  const run = async (runs) => {
    const { transport, sent, store } = await server({}, "sha256");
    const report = await fuzzServer(transport, "/r", { push: true, runs, keepGoing: true });
    return { report, sent, scratch: (await store.refs.list()).filter(({ name }) => name.includes("fuzz")) };
  };
  const { report, sent, scratch } = await run(160);
  expect([report.findings, report.coverage.filter((part) => part.sent === 0), scratch]).toEqual([[], [], []]);
  for (const line of ["server-option=", "deepen -1", "push-cert", "command=bundle-uri"])
    expect(sent.join()).toContain(line);
  expect(report.coverage.find(({ name }) => name === "v2 fetch: deepen")).toMatchObject({
    missed: expect.arrayContaining(["2^64"]),
  });
  expect((await run(24)).sent.slice(0, 30)).toEqual(sent.slice(0, 30));
});

test("with keepGoing, faults that look alike are told apart and each is shrunk", async () => {
  const isFatal = (sent) => /server-option|deepen -/.test(sent);
  const { transport } = await server({
    reply(bytes, sent) {
      if (isFatal(sent)) throw new GitError("remote", "killed", { cause: { status: 139 } });
      return bytes;
    },
  });
  const { findings, coverage } = await fuzzServer(transport, "/r", { runs: 110, keepGoing: true });
  expect(findings.map(({ exchange, count }) => [exchange.slice(1).join(), count > 1])).toEqual([
    ["> 000edeepen -1", true],
    ["> 0014server-option=a", true],
  ]);
  expect(coverage.find(({ name }) => name === "push: command")?.skipped).toBe("pushing was not allowed");
});

test("the reference has to be on loopback too, and to hold the same refs", async () => {
  const connect = vi.fn();
  const remote = { transport: { connect }, address: "https://example.com/r.git" };
  await expect(fuzzServer({ connect }, "/r", { against: remote })).rejects.toMatchObject({
    code: "forbidden",
  });
  expect(connect).not.toHaveBeenCalled();
  const [{ transport }, against] = [await server(), await server({}, "sha256")];
  await expect(fuzzServer(transport, "/r", { against })).rejects.toThrow("the same refs");
});

test("fuzz and replay report only crashes and hangs, and a file from 0.1.0 still replays", async () => {
  const lax = await server({ request: dropping("peel") });
  expect(await replay(lax.transport, "/r", listing("peel"))).toBeUndefined();
  const { transport } = await server({
    reply(bytes, sent) {
      if (sent.includes("deepen")) throw new GitError("remote", "killed", { cause: { status: 139 } });
      return bytes;
    },
  });
  expect((await fuzz(transport, "/r")).finding).toMatchObject({ kind: "crash", detail: "killed" });
  const old = decodeRecording(readFileSync(new URL("fixtures/replay-0.1.0.json", import.meta.url)));
  expect([await replay(transport, "/r", old), await replay(lax.transport, "/r", old)]).toEqual([
    { kind: "crash", detail: "killed" },
    undefined,
  ]);
});
