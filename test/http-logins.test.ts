import { once } from "node:events";
import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import { Config } from "@packwire/config";
import { withConfigParameters } from "@packwire/config/internal";
import { parseRemoteUrl } from "@packwire/protocol";
import { nodeHttpSettings } from "@packwire/transport-http/node";
import { listRemote } from "packwire";
import { describe, expect, onTestFinished, test } from "vitest";
import { writeHook } from "./support/commits.ts";
import { gitSince, runGit } from "./support/git.ts";
import { expectFailure } from "./support/properties.ts";
import { serve } from "./support/servers.ts";
import { tempDir, writeFiles } from "./support/temp.ts";

const empty = (response) =>
  response
    .writeHead(200, { "content-type": "application/x-git-upload-pack-advertisement" })
    .end("001e# service=git-upload-pack\n00000000");
const refuse = (_, response) => response.writeHead(401, { "www-authenticate": "Basic realm=x" }).end();
const loginOf = (header) => (header ? Buffer.from(header.slice("Basic ".length), "base64").toString() : "-");
const loginsAt = ({ requests }) => requests.splice(0).map(({ headers }) => loginOf(headers.authorization));

/** Lists a remote with git and then with packwire, and gives what `observe` sees after each. */
async function both(url, { env = {}, settings = [] }, observe) {
  const all = withConfigParameters({ ...process.env, ...env }, settings);
  await runGit("/", ["ls-remote", url], { env: all });
  const theirs = observe();
  await listRemote(url, { env: all }).catch((error) => expect(error.code).toBe("auth"));
  return { theirs, ours: observe() };
}

async function expectBoth(url, options, observe, expected) {
  const { theirs, ours } = await both(url, options, observe);
  expect(ours).toEqual(expected);
  // An older git has an older curl, which differs in corners.
  if (gitSince("2.56")) expect(theirs).toEqual(expected);
}

/** A program that notes how it was called, and answers. `take` gives the notes so far. */
function recorder(body) {
  const directory = tempDir();
  writeHook(directory, "program", `exec 3>>${directory}/log; ${body}`);
  function take() {
    const log = existsSync(`${directory}/log`) ? readFileSync(`${directory}/log`, "utf8") : "";
    rmSync(`${directory}/log`, { force: true });
    return log.split("\n").filter(Boolean);
  }
  return { path: `${directory}/hooks/program`, take };
}
const helperWith = (password) =>
  recorder(
    `echo $1 $(grep -E '^(protocol|host|path|username)=') >&3; echo username=h; echo password=${password}`,
  );

describe(".netrc", () => {
  test.for([
    ["HOST login u password p", "", "u:p"],
    ["MACHINE 127.0.0.1\r\n\tPassword pä\r\n\taccount default\r\n\tlogin u\r\n", "", "u:pä"],
    ['HOST login u password "a \\"b\\" \\\\ #c"', "", 'u:a "b" \\ #c'],
    ["# HOST login c password c\nHOST login u # password c\npassword #p", "", "u:#p"],
    ["macdef init\nHOST login m password m\n\nHOST login u password p", "", "u:p"],
    ["machine other login default password x\ndefault login d password e", "", "d:e"],
    ["HOST login u password p\nHOST login n password q", "n@", "n:q"],
    ["HOST password p", "n@", "n:p"],
    ["HOST login u password p", "n@", "n:"],
    ["machine other login u password p", "", undefined],
    ['HOST login u password "p', "", undefined],
  ])("%j, for %j, gives %s", async ([text, user, login]) => {
    const server = await serve(refuse);
    const HOME = tempDir({ ".netrc": text.replaceAll("HOST", "machine 127.0.0.1") });
    const url = `${server.url.replace("//", `//${user}`)}/r`;
    await expectBoth(url, { env: { HOME } }, () => loginsAt(server), login ? ["-", login] : ["-"]);
  });

  test.for(["utf8", "utf16le"])("may have a byte order mark, in %s", async (encoding) => {
    const server = await serve(refuse);
    const HOME = tempDir({ ".netrc": Buffer.from("\ufeffmachine 127.0.0.1 login u password p", encoding) });
    await expectFailure(listRemote(`${server.url}/r`, { env: { HOME } }), "auth");
    expect(loginsAt(server)).toEqual(["-", "u:p"]);
  });

  test.for([
    ["machine 127.0.0.1 login u password p\nmachine localhost login l password m", ["-", "l:m"]],
    ["machine 127.0.0.1 login u password p\ndefault login d password e", ["-"]],
  ])("after a redirect, %j gives only the new host's own entry", async ([text, logins]) => {
    const other = await serve(refuse);
    const { url } = await serve((request, response) =>
      request.headers.authorization
        ? response
            .writeHead(302, { location: other.url.replace("127.0.0.1", "localhost") + request.url })
            .end()
        : refuse(request, response),
    );
    await expectFailure(listRemote(`${url}/r`, { env: { HOME: tempDir({ ".netrc": text }) } }), "auth");
    expect(loginsAt(other)).toEqual(logins);
  });
});

test("a lone name is sent only once a login is wanted, and then a helper is asked", async () => {
  const [open, closed] = [await serve((_, response) => empty(response)), await serve(refuse)];
  const settings = [`credential.helper=${helperWith("p").path}`];
  await expectBoth(`${open.url.replace("//", "//h@")}/r`, { settings }, () => loginsAt(open), ["-"]);
  await expectBoth(`${closed.url.replace("//", "//h@")}/r`, { settings }, () => loginsAt(closed), [
    "-",
    "h:",
    "h:p",
  ]);
});

test("helpers and prompts are told where a redirect led", async () => {
  const other = await serve((request, response) =>
    request.headers.authorization ? empty(response) : refuse(request, response),
  );
  const { url } = await serve((request, response) =>
    response.writeHead(301, { location: `${other.url}/moved${request.url}` }).end(),
  );
  const [helper, askpass] = [helperWith("p"), recorder('echo "$1" >&3; echo me')];
  const place = `protocol=http host=${new URL(other.url).host} path=moved/r`;
  const settings = ["credential.useHttpPath=true", `credential.helper=${helper.path}`];
  await expectBoth(`${url}/r`, { settings }, helper.take, [`get ${place}`, `store ${place} username=h`]);
  await expectBoth(
    `${url}/r`,
    { settings: settings.slice(0, 1), env: { GIT_ASKPASS: askpass.path } },
    askpass.take,
    [`Username for '${other.url}/moved/r': `, `Password for '${other.url.replace("//", "//me@")}/moved/r': `],
  );
});

describe("proxies", () => {
  test.for([
    ["http", { http_proxy: "A", all_proxy: "B" }, "A"],
    ["http", { HTTP_PROXY: "A", https_proxy: "A" }, undefined],
    ["http", { all_proxy: "A", ALL_PROXY: "B" }, "A"],
    ["http", { http_proxy: "", ALL_PROXY: "B" }, undefined],
    ["https", { https_proxy: "A", HTTPS_PROXY: "B" }, "A"],
    ["https", { HTTPS_PROXY: "B", http_proxy: "A", all_proxy: "A" }, "B"],
    ["http", { http_proxy: "A", no_proxy: "other", NO_PROXY: "127.0.0.1" }, "A"],
    ["http", { http_proxy: "A", NO_PROXY: "other, 127.0.0.0/8" }, undefined],
    ["http", { http_proxy: "A", no_proxy: "*" }, undefined],
    ["http", { http_proxy: "A", no_proxy: "other,*" }, "A"],
  ])("for %s, %j chooses %s", async ([scheme, variables, expected]) => {
    const [origin, A, B] = await Promise.all([0, 1, 2].map(() => serve((_, response) => empty(response))));
    const urls = { A: A.url, B: B.url };
    const env = Object.fromEntries(
      Object.entries(variables).map(([name, value]) => [name, urls[value] ?? value]),
    );
    const url = `${origin.url.replace("http", scheme)}/r`;
    const { proxy } = nodeHttpSettings(parseRemoteUrl(url), { config: new Config(), env });
    expect(proxy(new URL(url)) || undefined).toBe(urls[expected]);
    const { stderr } = await runGit("/", ["ls-remote", url], { env: { ...env, GIT_TRACE_CURL: "1" } });
    expect(`http://${/Trying (127\.0\.0\.1:\d+)/.exec(stderr)[1]}`).toBe(urls[expected] ?? origin.url);
  });

  test.for([
    ["right", "store"],
    ["wrong", "erase"],
  ])("a helper gives the password, and hears that it was %s", async ([password, action]) => {
    const origin = await serve();
    const proxy = await serve(({ headers }, response) =>
      loginOf(headers["proxy-authorization"]) === "h:right"
        ? empty(response)
        : response.writeHead(407, { "proxy-authenticate": "Basic realm=x" }).end(),
    );
    const helper = helperWith(password);
    const settings = [`http.proxy=${proxy.url.replace("//", "//h@")}`, `credential.helper=${helper.path}`];
    const place = `protocol=http host=${new URL(proxy.url).host} username=h`;
    const { theirs, ours } = await both(`${origin.url}/r`, { settings }, helper.take);
    expect(ours).toEqual([`get ${place}`, `${action} ${place}`]);
    // Git hears of a refusal only from a tunnel.
    expect(theirs).toEqual(password === "right" ? ours : ours.slice(0, 1));
    expect(origin.requests).toEqual([]);
  });

  test("a SOCKS5 proxy gets its login", async () => {
    const origin = await serve((_, response) => empty(response));
    const logins = [];
    const proxy = createServer(async (socket) => {
      async function answer(...bytes) {
        const [message] = await once(socket, "data");
        socket.write(Buffer.from(bytes));
        return message;
      }
      await answer(5, 2);
      logins.push(String(await answer(1, 0)));
      await answer(5, 0, 0, 1, 0, 0, 0, 0, 0, 0);
      pipeline(socket, connect(new URL(origin.url).port, "127.0.0.1"), socket, () => {});
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void proxy.close());
    const env = { all_proxy: `socks5://me:p%40ss@127.0.0.1:${proxy.address().port}` };
    await expectBoth(`${origin.url}/r`, { env }, () => logins.splice(0), ["\x01\x02me\x04p@ss"]);
    expect(origin.requests).toHaveLength(2);
  });
});

test("cookies are sent, taken and saved as by git", async () => {
  const server = await serve((request, response) => {
    if (request.url.startsWith("/moved")) return empty(response);
    const cookies = [
      "new=1; Path=/; HttpOnly",
      "old=; Path=/; Expires=Thu, 01 Jan 2004 00:00:00 GMT",
      "near=a,b=c",
      "foreign=1; Domain=example.com; Path=/",
    ];
    response.writeHead(302, { location: `/moved${request.url}`, "set-cookie": cookies }).end();
  });
  const lines = [
    "#HttpOnly_127.0.0.1 FALSE / FALSE 0 old 1",
    "127.0.0.1 FALSE /r TRUE 2147483647 secure 1",
    "127.0.0.1 FALSE / FALSE 1 expired 1",
    "127.0.0.1 FALSE /r/in FALSE 0 path 1",
    ".example.com TRUE / FALSE 0 host 1",
  ];
  const jar = `${lines.join("\r\n").replaceAll(" ", "\t")}\r\n`;
  const directory = tempDir({ jar });
  function observe() {
    const saved = readFileSync(`${directory}/jar`, "utf8")
      .match(/^.*\t.*$/gm)
      .sort();
    writeFiles(directory, { jar });
    return { saved, sent: server.requests.splice(0).map(({ headers }) => headers.cookie) };
  }
  const settings = [`http.cookieFile=${directory}/jar`];
  const sent = ["secure=1; old=1", "new=1"];
  const tabbed = (list) => list.map((line) => line.replaceAll(" ", "\t")).sort();
  await expectBoth(`${server.url}/r`, { settings }, observe, { sent, saved: tabbed(lines) });
  const added = ["#HttpOnly_127.0.0.1 FALSE / FALSE 0 new 1", "127.0.0.1 FALSE /r/info FALSE 0 near a,b=c"];
  const saved = tabbed([lines[1], lines[3], lines[4], ...added]);
  await expectBoth(`${server.url}/r`, { settings: [...settings, "http.saveCookies"] }, observe, {
    sent,
    saved,
  });
  expect(statSync(`${directory}/jar`).mode & 0o077).toBe(0);
});
