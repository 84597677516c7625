import { randomBytes } from "node:crypto";
import { encodeText, toSource } from "@packwire/bytes";
import { createStore } from "@packwire/store";
import { s3Backend, s3OptionsFrom } from "@packwire/store-s3";
import { describe, expect, test, vi } from "vitest";
import { hasMinio, useMinio } from "../../../test/support/buckets.ts";
import { credentials, failure } from "../../../test/support/minio.js";
import { expectFailure, toArray } from "../../../test/support/properties.ts";

const minio = useMinio();
const text = (content) => toSource(encodeText(content));
const isProbe = ({ url }) => url.includes("/probes/");
const isSwap = ({ method, url }) => method === "PUT" && url.includes("/repositories/");

/** Each kind of setback, as `around` gives it. */
const SETBACKS = {
  409: () => failure(409, "ConditionalRequestConflict"),
  429: () => failure(429, "TooManyRequests"),
  500: () => failure(500, "InternalError"),
  503: () => failure(503, "SlowDown"),
  "a 400 for a quiet connection": () => failure(400, "RequestTimeout"),
  "a dropped socket": () => undefined,
  "a lost answer": (pass) => pass().then(() => undefined),
  "a 500 after the deed": (pass) => pass().then(() => failure(500, "InternalError")),
};

/** Of the requests of each method that `isChosen`, every other one meets the setback, starting with the first. */
function alternating(setback, isChosen = () => true) {
  const due = new Set(["GET", "PUT", "POST"]);
  return (request, pass) => {
    if (!isChosen(request)) return pass();
    if (due.delete(request.method)) return setback(pass);
    due.add(request.method);
    return pass();
  };
}

describe.runIf(hasMinio)("in MinIO", () => {
  test.each(Object.keys(SETBACKS))("%s loses nothing, and makes nothing twice", async (kind) => {
    const { backend } = await minio.place(alternating(SETBACKS[kind], (request) => !isProbe(request)));
    const store = await createStore(backend);
    const id = await store.objects.write({ type: "blob", content: encodeText("a") });
    await store.refs.update([{ name: "refs/tags/a", value: { id }, expected: null }]);
    await store.editConfig((file) => file.add("count.one", "1"));
    const other = await createStore(backend);
    expect([await other.refs.list(), (await other.readConfig()).getAll("count.one")]).toEqual([
      [{ name: "refs/tags/a", id }],
      ["1"],
    ]);
    expect(await other.objects.has(id)).toBe(true);
  });

  test.each(["409", "a lost answer"])("the proof outlasts %s, and leaves nothing", async (kind) => {
    let count = 0;
    const { backend } = await minio.place((_, pass) => (count++ < 2 ? SETBACKS[kind](pass) : pass()));
    await backend.verify();
    expect(await toArray(backend.list(""))).toEqual([]);
  });

  test("with no proxy between, refused writes spoil no later request", async () => {
    for (let round = 0; round < 5; round++) {
      const { backend } = minio.direct();
      const version = await backend.swapManifest("a", encodeText("0"), undefined);
      for (let tries = 0; tries < 5; tries++)
        expect(await backend.swapManifest("a", encodeText("1"), undefined)).toBeUndefined();
      expect([(await backend.readManifest("a")).version, await toArray(backend.list(""))]).toEqual([
        version,
        ["a"],
      ]);
    }
  });

  test("a swap that is denied has failed, and is not in doubt", async () => {
    const { backend, log } = await minio.place((request, pass) =>
      isSwap(request) ? failure(403, "AccessDenied") : pass(),
    );
    await expect(createStore(backend)).rejects.toThrow(/^the bucket 'git' at \S+ answered a PUT with 403/);
    expect(log.filter(isSwap)).toHaveLength(1);
  });

  test("Retry-After is obeyed", async () => {
    const { backend, log } = await minio.place(alternating(() => failure(429, "", { "retry-after": "1" })));
    await backend.read("a", 0, 1);
    expect(log[1].start - log[0].end).toBeGreaterThan(950);
  });

  test("a request that hangs is given up, and sent again", async () => {
    const { backend, log } = await minio.place(
      alternating(() => new Promise(() => {})),
      { timeout: 500 },
    );
    expect(await backend.readManifest("a")).toBeUndefined();
    expect(log.length).toBeGreaterThan(1);
  });

  test("a swap that was turned away is sent again with those that have come since", async () => {
    let refuse = () => undefined;
    const { backend, log } = await minio.place((request, pass) => (isSwap(request) && refuse()) || pass());
    const store = await createStore(backend);
    const later = [];
    refuse = () => {
      refuse = () => undefined;
      later.push(...["b", "c"].map((name) => store.editConfig((file) => file.set(`a.${name}`, "1"))));
      return SETBACKS[429]();
    };
    log.length = 0;
    await store.editConfig((file) => file.set("a.a", "1"));
    await Promise.all(later);
    expect(log.filter(isSwap).map(({ status }) => status)).toEqual([429, 200]);
    expect((await store.readConfig()).entries).toHaveLength(3);
  });

  test("an unchanged manifest is not sent again", async () => {
    const { backend, log } = await minio.place();
    await (await createStore(backend)).refs.list();
    expect(log.at(-1)).toMatchObject({ method: "GET", status: 304 });
  });

  test.each([
    ["ignores If-None-Match", "if-none-match", /does not honour conditional writes \(If-None-Match\)/],
    ["ignores If-Match", "if-match", /does not honour conditional writes \(If-Match\)/],
    ["has no conditions", "", /has no conditional writes/],
  ])("a service that %s is refused by name, and is not written to", async (_, ignored, message) => {
    const { backend, log } = await minio.place(async ({ method, url, headers, body }, pass) => {
      if (method === "PUT" && !ignored) return failure(501, "NotImplemented");
      if (method !== "PUT" || !headers[ignored]) return pass();
      const answer = await minio.fetch(url.replace(/^\/\w+/, ""), { method, body });
      return { status: answer.status, headers: { etag: answer.headers.get("etag") }, body: "" };
    });
    for (const write of [() => createStore(backend), () => backend.write("a", text("a"))])
      await expect(write()).rejects.toMatchObject({
        code: "unsupported",
        message: expect.stringMatching(message),
      });
    expect(log.filter((request) => request.method !== "GET" && !isProbe(request))).toEqual([]);
  });

  describe("a large file", () => {
    const content = randomBytes(17 * 2 ** 20);
    const isCompletion = ({ method, url }) => method === "POST" && url.includes("uploadId");
    const openUploads = async () => (await (await minio.fetch("?uploads")).text()).match(/<Upload>/g) ?? [];

    test.each([
      ["parts that fail", alternating(SETBACKS[500], ({ url }) => url.includes("partNumber"))],
      ["a completion whose answer is lost", alternating(SETBACKS["a lost answer"], isCompletion)],
      ["a completion that fails with 200", alternating(() => failure(200, "InternalError"), isCompletion)],
    ])("goes up in equal parts, past %s", async (_, around) => {
      const { backend, log } = await minio.place(around);
      await backend.write("a", toSource(content));
      const sizes = log
        .filter(({ url, status }) => url.includes("partNumber") && status === 200)
        .map(({ size }) => size / 2 ** 20);
      expect(sizes.sort()).toEqual([1, 8, 8]);
      expect(content.equals(await backend.read("a", 0, content.length))).toBe(true);
    });

    test("that cannot go up leaves no parts to pay for", async () => {
      const { backend } = await minio.place(({ url }, pass) =>
        url.includes("partNumber=2") ? failure(403, "AccessDenied") : pass(),
      );
      await expect(backend.write("a", toSource(content))).rejects.toThrow(/403 'AccessDenied/);
      expect(await openUploads()).toEqual([]);
    });
  });

  test("a listing goes on past a page, and one that is cut short is not believed", async () => {
    let isCut = false;
    const { backend, log } = await minio.place(async ({ url }, pass) => {
      const answer = await pass();
      if (isCut || !url.includes("continuation-token")) return answer;
      isCut = true;
      return { ...answer, body: answer.body.subarray(0, 200) };
    });
    const names = Array.from({ length: 1003 }, (_, index) => `names/${index}=2f`);
    const left = [...names];
    await Promise.all(
      Array.from({ length: 8 }, async () => {
        while (left.length > 0) await backend.write(left.pop(), text(""));
      }),
    );
    expect((await toArray(backend.list("names/"))).sort()).toEqual(names.sort());
    expect(log.filter(({ url }) => url.includes("list-type"))).toHaveLength(3);
  });

  test("a prefix is only text", async () => {
    const prefix = "/a b+c&<d>?#%41/é'*(x)!//";
    const { backend } = await minio.place(undefined, { prefix });
    await backend.write("files/a", text("abc"));
    expect([await toArray(backend.list("")), await backend.read("files/a", 1, 2)]).toEqual([
      ["files/a"],
      encodeText("bc"),
    ]);
    expect(await (await fetch(await backend.link("files/a", 60))).text()).toBe("abc");
  });

  test("a link is for one file, and expires", async () => {
    const { backend } = await minio.place();
    for (const name of ["a", "b"]) await backend.write(name, text(name));
    const link = await backend.link("a", 60);
    const statusOf = async (url, init) => (await fetch(url, init)).status;
    expect([
      await statusOf(link),
      await statusOf(link.replace("/a?", "/b?")),
      await statusOf(link, { method: "DELETE" }),
    ]).toEqual([200, 403, 403]);
    const brief = await backend.link("a", 1);
    await vi.waitFor(async () => expect(await statusOf(brief)).toBe(403), 10_000);
  });

  test("a function gives credentials, and is asked again when they expire", async () => {
    let [asked, isExpired] = [0, false];
    function give() {
      asked++;
      isExpired = false;
      return { ...credentials, expiration: "2999-01-01T00:00:00Z" };
    }
    const { backend } = await minio.place((_, pass) => (isExpired ? failure(400, "ExpiredToken") : pass()), {
      credentials: give,
    });
    await backend.write("a", text("a"));
    expect(asked).toBe(1);
    isExpired = true;
    expect([await backend.read("a", 0, 1), asked]).toEqual([encodeText("a"), 2]);
  });

  test.each([
    [{ credentials: { ...credentials, secretAccessKey: "hunter2" } }, /403 'SignatureDoesNotMatch/],
    [{ credentials: { ...credentials, sessionToken: "hunter2" } }, /answered a GET with 40/],
    [{ bucket: "absent" }, /the bucket 'absent' at .* 404 'NoSuchBucket/],
  ])("a wrong setting is named, is not tried again, and shows no secret (%#)", async (options, message) => {
    const { backend, log } = await minio.place(undefined, options);
    const error = await backend.readManifest("a").catch((thrown) => thrown);
    expect([error.code, error.message, log.length]).toEqual([
      "invalid-config",
      expect.stringMatching(message),
      1,
    ]);
    expect(error.message).not.toContain("hunter2");
  });
});

test.each([
  [{ bucket: "b", region: "eu-west-1" }, "https://b.s3.eu-west-1.amazonaws.com/a"],
  [{ bucket: "b.c" }, "https://s3.us-east-1.amazonaws.com/b.c/a"],
  [
    { bucket: "b", prefix: "p", endpoint: "http://example.test:9000/s3/" },
    "http://example.test:9000/s3/b/p/a",
  ],
])("%j is reached at %s, with its token", async (options, url) => {
  const fetch = vi.fn(async () => new Response("", { status: 404 }));
  await s3Backend({ ...options, fetch, credentials: { ...credentials, sessionToken: "t" } }).readManifest(
    "a",
  );
  expect(
    fetch.mock.calls.map(([asked, { headers, redirect }]) => [
      asked,
      headers["x-amz-security-token"],
      redirect,
    ]),
  ).toEqual([[url, "t", "manual"]]);
});

test("settings come from the environment alone, and bad ones are refused", async () => {
  const env = {
    AWS_ACCESS_KEY_ID: "a",
    AWS_SECRET_ACCESS_KEY: "b\r",
    AWS_SESSION_TOKEN: "c",
    AWS_REGION: "auto",
    AWS_ENDPOINT_URL: "",
  };
  expect(s3OptionsFrom("s3://bucket/x/y", env)).toEqual({
    bucket: "bucket",
    prefix: "x/y",
    region: "auto",
    credentials: { accessKeyId: "a", secretAccessKey: "b", sessionToken: "c" },
  });
  expect(() => s3OptionsFrom("s3://bucket", {})).toThrow(/AWS_ACCESS_KEY_ID/);
  for (const [location, more] of [
    ["s3://", {}],
    ["s3://key:secret@bucket", {}],
    ["s3://bucket/a/../b", {}],
    ["s3://bu?cket", {}],
    ["s3://bucket", { AWS_REGION: "x.example.test/" }],
    ["s3://bucket", { AWS_ENDPOINT_URL: "localhost:9000" }],
    ["s3://bucket", { AWS_SESSION_TOKEN: "a\nb" }],
  ])
    await expectFailure(
      (async () => s3Backend(s3OptionsFrom(location, { ...env, ...more })))(),
      "invalid-argument",
    );
});
