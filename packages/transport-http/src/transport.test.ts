import { gunzipSync, gzipSync } from "node:zlib";
import { collectBytes, decodeText } from "@packwire/bytes";
import { parseRemoteUrl } from "@packwire/protocol";
import { expect, onTestFinished, test } from "vitest";
import { expectFailure } from "../../../test/support/properties.ts";
import { serve } from "../../../test/support/servers.ts";
import { createHttpTransport } from "./index.ts";

const ADVERTISEMENT = { "content-type": "application/x-git-upload-pack-advertisement" };

async function connect(url, options, signal) {
  const connection = await createHttpTransport(options).connect(parseRemoteUrl(url), {
    service: "git-upload-pack",
    version: 2,
    signal,
  });
  onTestFinished(() => connection.close());
  return connection;
}

const echo = (request, response) => request.pipe(response.writeHead(200, ADVERTISEMENT));

test("requests have git's paths and headers, and a long one is compressed", async () => {
  const { url, requests } = await serve(echo);
  const connection = await connect(`${url}/r.git/`, { headers: [["x-extra", "1"]] });
  await connection.send(new Uint8Array(2000));
  expect(gunzipSync(await collectBytes(connection.receive()))).toHaveLength(2000);
  const headers = {
    "git-protocol": "version=2",
    "user-agent": expect.stringMatching(/^git\//),
    "x-extra": "1",
  };
  expect(requests).toMatchObject([
    { method: "GET", url: "/r.git/info/refs?service=git-upload-pack", headers },
    { method: "POST", url: "/r.git/git-upload-pack", headers: { ...headers, "content-encoding": "gzip" } },
  ]);
});

test("a compressed answer is inflated", async () => {
  const { url } = await serve((_, response) =>
    response.writeHead(200, { ...ADVERTISEMENT, "content-encoding": "gzip" }).end(gzipSync("0000")),
  );
  expect(decodeText(await collectBytes((await connect(url)).receive()))).toBe("0000");
});

test("a redirect moves later requests too, without credentials if it leaves the origin", async () => {
  const other = await serve(echo);
  const first = await serve((request, response) =>
    response.writeHead(301, { location: `${other.url}/moved${request.url}` }).end(),
  );
  await (await connect(first.url.replace("//", "//me:secret@"), { headers: [["x-token", "secret"]] })).send(
    new Uint8Array(4),
  );
  expect(first.requests[0].headers).toMatchObject({
    authorization: `Basic ${btoa("me:secret")}`,
    "x-token": "secret",
  });
  expect(other.requests.map(({ url, headers }) => [url, headers.authorization, headers["x-token"]])).toEqual([
    ["/moved/info/refs?service=git-upload-pack", undefined, undefined],
    ["/moved/git-upload-pack", undefined, undefined],
  ]);
});

test.each([
  [401, {}, "auth"],
  [404, {}, "not-found"],
  [500, {}, "http"],
  [200, { "content-type": "text/html" }, "protocol"],
  [302, { location: "/again" }, "limit-exceeded"],
  [302, { location: "file:///x" }, "http"],
])("HTTP %i %j fails as %s", async (status, headers, code) =>
  expectFailure(connect((await serve((_, response) => response.writeHead(status, headers).end())).url), code),
);

test("silence and an abort each end a wait", async () => {
  const { url } = await serve((_, response) => response.writeHead(200, ADVERTISEMENT).write("00"));
  await expectFailure(async () => collectBytes((await connect(url, { timeout: 100 })).receive()), "timeout");
  await expectFailure(
    async () => collectBytes((await connect(url, {}, AbortSignal.timeout(100))).receive()),
    "aborted",
  );
});

test("a header cannot add another", async () =>
  expectFailure(connect((await serve(echo)).url, { headers: [["a", "b\r\nc: d"]] }), "invalid-argument"));
