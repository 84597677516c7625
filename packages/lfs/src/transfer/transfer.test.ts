import { createHash } from "node:crypto";
import { collectBytes, decodeText, encodeText, GitError } from "@packwire/bytes";
import { Config } from "@packwire/config";
import { connectLfs, lfsAddress } from "@packwire/lfs";
import { createHttpTransport } from "@packwire/transport-http";
import { expect, onTestFinished, test, vi } from "vitest";
import { expectFailure } from "../../../../test/support/properties.ts";
import { serve } from "../../../../test/support/servers.ts";
import { delayAfter } from "./retries.ts";

const fileOf = (text) => ({ id: createHash("sha256").update(text).digest("hex"), size: text.length });
const TEXTS = ["one", "two", "three", "four", "five"];
const textOf = (id) => TEXTS.find((text) => fileOf(text).id === id);
const FILES = TEXTS.map(fileOf);
const ONE = FILES.slice(0, 1);
const from = { stream: (id) => ReadableStream.from([encodeText(textOf(id))]) };
const LOGIN = `Basic ${btoa("me:pw")}`;

/**
 * A server whose links carry the number of their batch. `link` and `object` add to its answer, and `intercept` may give
 * the arguments of `writeHead` for any request. `log` has a word for each request.
 */
async function host({
  link = () => ({}),
  object = () => ({}),
  intercept = () => {},
  http = {},
  ...options
} = {}) {
  const [log, stored, batches] = [[], [], []];
  const server = await serve(async (request, response) => {
    const body = String(Buffer.concat(await request.toArray()));
    const [, kind, id] = request.url.endsWith("/batch") ? ["", "batch"] : request.url.split(/[/?]/);
    log.push(kind);
    const head = await intercept({ ...request, headers: request.headers, kind, body, log }, response);
    if (head) return response.destroyed || response.writeHead(...head).end();
    if (kind === "upload") stored.push(body);
    if (kind !== "batch") return response.end(kind === "download" ? textOf(id) : "");
    const { operation, objects } = batches[batches.push(JSON.parse(body)) - 1];
    const describe = ({ oid, size }) => ({
      oid,
      size,
      actions: {
        [operation]: {
          href: `${server.url}/${operation}/${oid}?${batches.length}`,
          ...link(batches.length, oid),
        },
      },
      ...object(textOf(oid), server.url),
    });
    response.end(JSON.stringify({ objects: objects.map(describe) }));
  });
  const { remote = `${server.url}/r`, run } = options;
  const lfs = connectLfs(lfsAddress({ name: "origin", url: remote }, "upload", new Config()), {
    transportFor: () => ({ ...createHttpTransport(http), run: () => run(server.url) }),
    maxRetryDelay: 0,
    ...options,
  });
  const into = { write: async (content) => void stored.push(decodeText(await collectBytes(content))) };
  return {
    ...server,
    log,
    stored,
    batches,
    upload: (files = ONE, source = from) => lfs.upload(files, source),
    download: (files = ONE) => lfs.download(files, into),
  };
}

const first =
  (wanted, times, head) =>
  ({ kind, log }) =>
    kind === wanted && log.filter((word) => word === kind).length <= times && head;

test.for([
  ["undici", undefined],
  ["fetch", fetch],
])("headers that frame a request are left to %s", async ([, fetch]) => {
  const header = {
    "Content-Length": "99",
    Connection: "upgrade, x",
    "Keep-Alive": "timeout=5",
    Upgrade: "h2c",
    Expect: "100-continue",
    Host: "other",
    "Content-Type": "text/x-own",
    "X-Signed": "kept",
  };
  const server = await host({
    http: { fetch },
    link: (batch) => ({ header: batch === 2 ? { "Transfer-Encoding": "chunked" } : header }),
  });
  await server.upload();
  await server.upload();
  await server.download();
  expect(server.stored).toEqual(["one", "one", "one"]);
  const [, plain, , chunked] = server.requests.map(({ headers }) => headers);
  const own = { host: new URL(server.url).host, "content-length": "3" };
  expect(plain).toMatchObject({ ...own, "content-type": "text/x-own", "x-signed": "kept" });
  expect(chunked["content-type"]).toBe("application/octet-stream");
  if (!fetch) expect(chunked["transfer-encoding"]).toBe("chunked");
});

test("a login goes only to links below the API that need one, and to others that ask", async () => {
  const storage = await serve((_, response) => response.end());
  const linkOf = {
    one: (api) => ({ href: `${api}/plain` }),
    two: (api) => ({ href: `${api}/own`, header: { Authorization: "Own" } }),
    three: (api) => ({ href: `${api}/authenticated` }),
    four: (api) => ({ href: `${api}/query?token=t` }),
    five: () => ({ href: storage.url }),
  };
  const http = { credentials: { username: "me", password: "pw" } };
  const sentTo = ({ requests }) => requests.map(({ headers }) => headers.authorization);
  const server = await host({
    concurrency: 1,
    http,
    object: (text, url) => ({
      authenticated: text === "three",
      actions: { upload: linkOf[text](`${url}/r.git/info/lfs`) },
    }),
  });
  await server.upload(FILES);
  expect([sentTo(server), sentTo(storage)]).toEqual([
    [LOGIN, LOGIN, "Own", undefined, undefined],
    [undefined],
  ]);

  const asking = await host({
    concurrency: 1,
    http,
    intercept: ({ headers }) => !headers.authorization && [401],
  });
  await asking.upload(FILES.slice(0, 2));
  expect(sentTo(asking)).toEqual([LOGIN, undefined, LOGIN, LOGIN]);
});

test("uploads that all want a login ask for it once, by the remote's own path", async () => {
  const provider = { get: vi.fn(() => ({ username: "me", password: "pw" })), report: vi.fn() };
  const server = await host({
    batchSize: 3,
    http: { credentials: provider },
    intercept: ({ kind, headers }) => kind === "upload" && headers.authorization !== LOGIN && [401],
  });
  await server.upload(FILES);
  expect(server.stored.sort()).toEqual(TEXTS.toSorted());
  expect(provider.get.mock.calls.map(([{ url }]) => url.href)).toEqual([`${server.url}/r`]);
  expect(provider.report.mock.calls.map(([, , accepted]) => accepted)).toEqual([true]);
});

test("an upload follows a 307", async () => {
  const server = await host({ intercept: first("upload", 1, [307, { location: "/upload/there" }]) });
  await server.upload();
  expect([server.log, server.stored]).toEqual([["batch", "upload", "upload"], ["one"]]);
});

test.for([403, 429, 500])(
  "a transfer is tried again after a %i, with a new link, up to maxRetries",
  async (status) => {
    for (const operation of ["upload", "download"]) {
      const server = await host({ maxRetries: 2, intercept: first(operation, 5, [status]) });
      await expectFailure(server[operation](), status === 403 ? "auth" : "http", new RegExp(ONE[0].id));
      expect(server.log).toEqual(Array(3).fill(["batch", operation]).flat());
      await server[operation]();
      expect([server.stored, server.requests.at(-1).url.split("?")[1]]).toEqual([["one"], "6"]);
    }
  },
);

test.for(["batch", "upload", "download"])("a lost connection in a %s is tried again", async (kind) => {
  const isCut = first(kind, 2, true);
  const server = await host({ intercept: (request, response) => isCut(request) && response.destroy() });
  await server[kind === "download" ? kind : "upload"](FILES);
  expect(server.stored.sort()).toEqual(TEXTS.toSorted());
});

test.for([
  ["upload", [422], ["batch", "upload"]],
  ["upload", [429, { "retry-after": "301" }], ["batch", "upload"]],
  ["batch", [422], ["batch"]],
  ["batch", [503], ["batch", "batch"]],
])("a %s that gets %j ends after %j", async ([kind, head, log]) => {
  const server = await host({ maxRetries: 1, intercept: first(kind, Infinity, head) });
  await expectFailure(server.upload(), "http");
  expect(server.log).toEqual(log);
});

test("the wait doubles up to a limit, unless the server names one, and an abort ends it", async () => {
  const delays = (cause) =>
    [1, 2, 7, 9].map((failures) => delayAfter(new GitError("http", "", { cause }), failures, {}));
  expect(delays({ status: 500 })).toEqual([250, 500, 10_000, undefined]);
  expect(delays({ status: 429, retryAfter: 20_000 })).toEqual([20_000, 20_000, 20_000, undefined]);
  const controller = new AbortController();
  const server = await host({
    signal: controller.signal,
    intercept: first("upload", 1, [429, { "retry-after": "200" }]),
  });
  const uploading = expectFailure(server.upload(), "aborted");
  await vi.waitFor(() => expect(server.log).toHaveLength(2));
  controller.abort();
  await uploading;
  expect(server.stored).toEqual([]);
});

test("a file that cannot be read here is not tried again", async () => {
  const server = await host();
  const stream = () => {
    throw new GitError("network", "no source");
  };
  await expectFailure(server.upload(ONE, { stream }), "network", /no source/);
  expect(server.batches).toHaveLength(1);
});

const PAST = "2016-11-10T15:29:07Z";

test.for([
  [{ expires_in: -1 }, 2],
  [{ expires_at: PAST }, 2],
  [{ expires_at: PAST, expires_in: 3600 }, 1],
  [{ expires_at: "0001-01-01T00:00:00Z" }, 1],
])("a link with %j takes %i batches", async ([expiry, count]) => {
  const server = await host({ link: (batch) => (batch === 1 ? expiry : {}) });
  await server.download();
  expect(server.log).toEqual([...Array(count).fill("batch"), "download"]);
});

test("a link is tried in the end, in case it is our clock that is wrong", async () => {
  const server = await host({ maxRetries: 2, link: () => ({ expires_at: PAST }) });
  await server.download();
  expect(server.log).toEqual(["batch", "batch", "batch", "download"]);
});

test("links, and what SSH has granted, are asked for again when they expire in the queue", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  const run = vi.fn(async (url) => JSON.stringify({ href: url, expires_in: 100 }));
  const server = await host({
    remote: "ssh://127.0.0.1/r",
    run,
    concurrency: 1,
    maxRetries: 0,
    link: () => ({ expires_in: 60 }),
    intercept: ({ kind }) => void (kind === "download" && vi.setSystemTime(Date.now() + 40_000)),
  });
  await server.download(FILES);
  expect(server.stored).toEqual(TEXTS);
  expect(server.batches.map(({ objects }) => objects.length)).toEqual([5, 3, 1]);
  expect(run).toHaveBeenCalledTimes(2);
});

test("an upload is verified, and fails if that does", async () => {
  const object = (_, url) => ({
    actions: {
      upload: { href: `${url}/upload` },
      verify: { href: `${url}/verify`, header: { "X-Key": "v" } },
    },
  });
  const server = await host({ object, intercept: first("verify", 4, [500]) });
  await expectFailure(server.upload(), "http");
  await server.upload();
  expect(server.log.join(" ")).toBe("batch upload verify verify verify batch upload verify verify");
  expect(server.requests.at(-1).headers).toMatchObject({
    "x-key": "v",
    "content-type": "application/vnd.git-lfs+json",
  });
});

test("files that the server refuses do not hold up the others", async () => {
  const object = (text) => (text.startsWith("t") ? { error: { code: 404, message: "gone" } } : {});
  const server = await host({ object, batchSize: 2 });
  await expectFailure(server.download(FILES), "missing-object", /'gone' \(and 1 more\)/);
  expect(server.stored.sort()).toEqual(["five", "four", "one"]);
});

test("a batch names each file once, and is halved for a server that finds it too large", async () => {
  const server = await host({
    ref: "refs/heads/main",
    intercept: ({ kind, body }) => kind === "batch" && JSON.parse(body).objects.length > 2 && [413],
  });
  await server.upload([...FILES, ...TEXTS.map(fileOf)]);
  expect(server.batches.map(({ objects, ref }) => [objects.length, ref.name])).toEqual(
    [2, 2, 1].map((count) => [count, "refs/heads/main"]),
  );
});
