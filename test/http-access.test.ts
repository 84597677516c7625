import { execFileSync } from "node:child_process";
import { createHash, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer as createTlsServer } from "node:https";
import { rootCertificates } from "node:tls";
import { withConfigParameters } from "@packwire/config/internal";
import { createInProcessTransport } from "@packwire/transport-git";
import { listRemote } from "packwire";
import { describe, expect, onTestFinished, test } from "vitest";
import { addCommits, openHandedCopy, writeHook } from "./support/commits.ts";
import { available } from "./support/daemons.ts";
import { gitInit, packwire, runPackwire } from "./support/git.ts";
import { ordinaryHistory } from "./support/histories.ts";
import { ahead, host } from "./support/hosting.ts";
import { listen, runHttpBackend } from "./support/http-backend.js";
import { expectFailure } from "./support/properties.ts";
import { serve } from "./support/servers.ts";
import { filesOf } from "./support/snapshots.ts";
import { tempDir, writeFiles } from "./support/temp.ts";

const basic = (pair) => `Basic ${btoa(pair)}`;
const guarded = (expected) =>
  serve((request, response) =>
    request.headers.authorization === expected
      ? runHttpBackend(request, response)
      : response.writeHead(401, { "www-authenticate": "Basic" }).end(),
  );
const list = (url, env = {}, settings = [], options = {}) =>
  listRemote(url + ordinaryHistory(), {
    env: withConfigParameters({ ...process.env, ...env }, settings),
    ...options,
  });
const works = async (listing) => expect((await listing)[0].name).toBe("HEAD");

function script(body) {
  const directory = tempDir();
  writeHook(directory, "script", body);
  return `${directory}/hooks/script`;
}

describe("credentials", () => {
  test.each([
    ["the URL", (url) => list(url.replace("//", "//me:p%40ss@"))],
    ["a value", (url) => list(url, {}, [], { http: { credentials: { username: "me", password: "p@ss" } } })],
    [
      "a callback",
      (url) =>
        list(url, {}, [], { http: { credentials: async () => ({ username: "me", password: "p@ss" }) } }),
    ],
    ["GIT_HTTP_PASSWORD", (url) => list(url.replace("//", "//me@"), { GIT_HTTP_PASSWORD: "p@ss" })],
    [
      "GIT_HTTP_PASSWORD_FILE",
      (url) =>
        list(url, {
          GIT_HTTP_USERNAME: "me",
          GIT_HTTP_PASSWORD_FILE: `${tempDir({ f: "\ufeffp@ss\r\n" })}/f`,
        }),
    ],
    [
      "askpass",
      (url) => list(url, { GIT_ASKPASS: script('case "$1" in User*) echo me;; *) echo p@ss;; esac') }),
    ],
    [
      "git's store",
      (url) =>
        list(url, {}, [
          `credential.helper=store --file ${tempDir({ f: `${url.replace("//", "//me:p%40ss@")}\n` })}/f`,
        ]),
    ],
    ["a header", (url) => list(url, {}, [`http.${url}.extraHeader=Authorization: ${basic("me:p@ss")}`])],
  ])("from %s", async (_, attempt) => {
    const { url } = await guarded(basic("me:p@ss"));
    await works(attempt(url));
    await expectFailure(list(url), "auth");
  });

  test("a token goes as Bearer", async () =>
    works(list((await guarded("Bearer t0k")).url, { GIT_HTTP_TOKEN_FILE: `${tempDir({ f: "t0k\n" })}/f` })));

  test.each([
    ["right", "store"],
    ["wrong", "erase"],
  ])("a helper hears that its password was %s", async (password, action) => {
    const log = `${tempDir()}/log`;
    const helper = script(`echo $1 >>${log}; echo username=me; echo password=${password}`);
    await list((await guarded(basic("me:right"))).url, {}, [`credential.helper=${helper}`]).catch((error) =>
      expect(error.message).not.toContain("wrong"),
    );
    expect(readFileSync(log, "utf8")).toBe(`get\n${action}\n`);
  });

  test("none follows a redirect to another origin", async () => {
    const other = await guarded("nothing will do");
    const { url } = await serve((request, response) =>
      response.writeHead(302, { location: other.url + request.url }).end(),
    );
    await expectFailure(
      list(url.replace("//", "//me:secret@"), { GIT_HTTP_TOKEN: "secret" }, [
        "http.extraHeader=X-Key: secret",
      ]),
      "auth",
    );
    expect(other.requests.map(({ headers }) => [headers.authorization, headers["x-key"]])).toEqual([
      [undefined, undefined],
    ]);
  });

  test("none reaches a trace, a reflog or FETCH_HEAD, and a chunked push logs in first", async () => {
    const url = (await guarded(basic("me:secret"))).url + openHandedCopy();
    const local = gitInit();
    const env = { GIT_TRACE_PACKET: "1", GIT_HTTP_USERNAME: "me", GIT_HTTP_PASSWORD: "secret" };
    const fetched = await packwire(local, ["fetch", url.replace("//", "//me:secret@"), "main:copy"], { env });
    addCommits(local, "refs/heads/copy", 5);
    const pushed = await packwire(local, ["-c", "http.postBuffer=100", "push", url, "copy"], { env });
    expect(fetched.stderr + pushed.stderr + JSON.stringify(filesOf(`${local}/.git`))).not.toMatch(
      /secret|bWU6/,
    );
  });
});

test("a proxy is used, with its login, unless the host is exempt", async () => {
  const origin = await serve();
  const proxy = await serve();
  const address = proxy.url.replace("//", "//via:pw@");
  await works(list(origin.url, { http_proxy: address }));
  await works(list(origin.url, {}, [`http.proxy=${address}`]));
  expect([
    origin.requests.length,
    proxy.requests.length,
    proxy.requests[0].headers["proxy-authorization"],
  ]).toEqual([0, 4, basic("via:pw")]);
  await works(list(origin.url, { http_proxy: address, no_proxy: "example.com, 127.0.0.0/8" }));
  expect(origin.requests).toHaveLength(2);
});

test.runIf(available("openssl", "/usr/bin/openssl"))(
  "a certificate is trusted only through its authority",
  async () => {
    const directory = tempDir();
    const flags =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", flags.split(" "), { cwd: directory, stdio: "ignore" });
    const server = await listen(
      runHttpBackend,
      createTlsServer({
        key: readFileSync(`${directory}/key`),
        cert: readFileSync(`${directory}/cert`),
        maxVersion: "TLSv1.2",
      }),
    );
    onTestFinished(server.close);
    const url = server.url.replace("http", "https");
    await expectFailure(list(url), "network", /self.signed/);
    await works(list(url, {}, [`http.sslCAInfo=${directory}/cert`]));
    await works(list(url, { GIT_SSL_NO_VERIFY: "1" }));

    await works(list(url, { SSL_CERT_FILE: `${directory}/cert` }));
    const [hashed, loose] = [0, 1].map(() => tempDir({ "ours.pem": readFileSync(`${directory}/cert`) }));
    execFileSync("openssl", ["rehash", hashed]);
    await works(list(url, { SSL_CERT_DIR: `${loose}:${hashed}` }));
    await expectFailure(list(url, { SSL_CERT_DIR: loose }), "network", /self.signed/);
    await works(list(url, {}, [`http.sslCAPath=${hashed}`]));
    writeFiles(directory, { other: rootCertificates[0] });
    const system = { SSL_CERT_FILE: `${directory}/cert` };
    await expectFailure(list(url, system, [`http.sslCAInfo=${directory}/other`]), "network");

    const stock = ["http.sslCAInfo=C:/Program Files/Git/absent.crt", "credential.helper=manager"];
    await works(list(url, system, [...stock, "http.sslBackend=schannel"]));
    await works(list((await serve()).url, {}, [...stock, "http.sslBackend=openssl"]));
    for (const setting of ["http.sslBackend=openssl", "http.schannelUseSSLCAInfo"])
      await expect(list(url, system, [...stock, "http.sslBackend=schannel", setting])).rejects.toThrow(
        /sslCAInfo/,
      );

    const trusting = (...settings) => list(url, {}, [`http.sslCAInfo=${directory}/cert`, ...settings]);
    const { publicKey } = new X509Certificate(readFileSync(`${directory}/cert`));
    const pin = createHash("sha256")
      .update(publicKey.export({ type: "spki", format: "der" }))
      .digest("base64");
    writeFiles(directory, { pinned: publicKey.export({ type: "spki", format: "pem" }) });
    await works(trusting(`http.pinnedPubkey=sha256//other;sha256//${pin}`));
    await works(trusting(`http.pinnedPubkey=${directory}/pinned`, "http.sslVersion=tlsv1.2"));
    await expect(trusting("http.pinnedPubkey=sha256//other")).rejects.toThrow(/pinnedPubkey/);
    await expectFailure(trusting(`http.pinnedPubkey=sha256//${pin}`, "http.sslVerify=false"), "unsupported");
    await expectFailure(trusting("http.sslVersion=tlsv1.3"), "network");
    await expectFailure(trusting("http.sslCipherList=ECDHE-RSA-AES128-GCM-SHA256"), "network");
  },
);

test("http.proactiveAuth logs in at once", async () => {
  const { url, requests } = await serve();
  await works(list(url, { GIT_HTTP_PASSWORD: "p" }, ["http.proactiveAuth=basic"]));
  expect(requests[0].headers.authorization).toBe(basic("git:p"));
});

test("a setting that forbids a connection, or is not applied, stops it before it is made", async () => {
  const { url, requests } = await serve();
  for (const settings of [
    ["http.curloptResolve=a.invalid:80:127.0.0.1"],
    ["http.proxyAuthMethod=digest", `http.proxy=${url.replace("//", "//me:pw@")}`],
  ])
    await expectFailure(list(url, {}, settings), "unsupported", new RegExp(settings[0].split("=")[0]));
  await expectFailure(
    list(url.replace("//", "//me:pw@"), {}, ["transfer.credentialsInUrl=die"]),
    "forbidden",
  );
  expect(requests).toEqual([]);
  await works(list(url, {}, ["http.proxyAuthMethod=digest", "http.sslCertType=P12"]));
});

test("a redirect is not the user's own choice of protocol", async () => {
  const target = await serve();
  const { url } = await serve((request, response) =>
    response.writeHead(302, { location: target.url + request.url }).end(),
  );
  await expectFailure(list(url, {}, ["protocol.http.allow=user"]), "forbidden", /redirect/);
  expect(target.requests).toEqual([]);
});

test("safe requests are repeated a bounded number of times, and a push never", async () => {
  let refusals = 2;
  let delay = "0";
  const { url, requests } = await serve((request, response) =>
    request.method === "POST" && refusals-- > 0
      ? response.writeHead(503, { "retry-after": delay }).end()
      : runHttpBackend(request, response),
  );
  const posts = () => requests.splice(0).filter(({ method }) => method === "POST").length;
  await works(list(url));
  expect(posts()).toBe(3);
  refusals = Infinity;
  await expectFailure(list(url), "http", /503/);
  expect(posts()).toBe(4);
  expect((await runPackwire(ahead(), ["push", url + openHandedCopy(), "main"])).status).toBe(128);
  expect(posts()).toBe(1);
  delay = "3600";
  await expectFailure(list(url), "http", /503, retry after 3600 s/);
  expect(posts()).toBe(1);
  delay = new Date(Date.now() + 30_000).toUTCString();
  await expectFailure(list(url, {}, ["http.maxRetryTime=5"]), "http", /retry after/);
  expect(posts()).toBe(1);
});

test("a transport of one's own is chosen by its scheme", async () => {
  const { service } = await host();
  const refs = await listRemote("mine://anywhere/r.git", {
    transports: { mine: createInProcessTransport(service) },
  });
  expect(refs[0]).toMatchObject({ name: "HEAD", target: "refs/heads/main" });
  await expectFailure(listRemote("other://anywhere/r.git"), "unsupported");
});
