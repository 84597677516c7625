import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "@packwire/server";
import { createSshServer } from "@packwire/transport-ssh/server";
import { listRemote } from "packwire";
import { directoryHooks } from "packwire/node";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { available, SSHD, sshCommand, sshKey, startSshd } from "../../../test/support/daemons.ts";
import { runProgram } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { host } from "../../../test/support/hosting.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { tempDir } from "../../../test/support/temp.ts";

const hasSshd = available("sshd", SSHD);
const keys = hasSshd ? [sshKey(), sshKey("rsa"), sshKey("ecdsa", "open sesame")] : [];
const sshd = hasSshd && (await startSshd(keys));
afterAll(() => hasSshd && sshd.close());

function list(files, env = {}, url = `${sshd.url}${ordinaryHistory()}`, ssh = {}) {
  const HOME = tempDir(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`.ssh/${name}`, text])),
  );
  return listRemote(url, {
    env: { PATH: process.env.PATH, HOME, ...env },
    ssh: { configFiles: [`${HOME}/.ssh/config`], ...ssh },
  });
}
const works = async (listing) => expect((await listing)[0].name).toBe("HEAD");

describe.runIf(hasSshd)("against sshd", () => {
  const known = { known_hosts: sshd.knownHosts };

  test("keys from the usual files, a variable or a file, encrypted or not", async () => {
    await works(list({ ...known, id_rsa: keys[1].secret }));
    await works(list(known, { GIT_SSH_KEY: keys[0].secret }));
    await works(list(known, { GIT_SSH_KEY_FILE: keys[2].path, GIT_SSH_KEY_PASSPHRASE: "open sesame" }));
    await expectFailure(list(known, { GIT_SSH_KEY_FILE: keys[2].path }), "auth", /passphrase .* needed/);
    await expectFailure(list({ ...known, id_ed25519: sshKey().secret }), "auth", /authentication failed/);
  });

  test("a key in an agent", async () => {
    const SSH_AUTH_SOCK = `${tempDir()}/agent`;
    const agent = spawn("ssh-agent", ["-D", "-a", SSH_AUTH_SOCK]);
    onTestFinished(() => void agent.kill());
    await once(agent.stdout, "data");
    execFileSync("ssh-add", ["-q", keys[0].path], { env: { ...process.env, SSH_AUTH_SOCK } });
    await works(list(known, { SSH_AUTH_SOCK }));
  });

  test("an alias in the configuration, in an scp-style address, and through a jump host", async () => {
    const block = (name) =>
      `Host ${name}\r\n  HostName 127.0.0.1\r\n  Port ${sshd.port}\r\n  User ${sshd.user}\r\n  IdentityFile ${keys[0].path}\r\n`;
    const files = {
      ...known,
      config: "\ufeffInclude more\n",
      more: `${block("near")}${block("far")}  ProxyJump near\r\n`,
    };
    await works(list(files, {}, `near:${ordinaryHistory()}`));
    await works(list(files, {}, `far:${ordinaryHistory()}`));
  });

  test("a host key has to be listed, perhaps hashed, and is otherwise refused with its fingerprint", async () => {
    const env = { GIT_SSH_KEY: keys[0].secret };
    const directory = tempDir(known);
    execFileSync("ssh-keygen", ["-H", "-f", `${directory}/known_hosts`], { stdio: "ignore" });
    await works(list({ known_hosts: readFileSync(`${directory}/known_hosts`) }, env));
    const [, fingerprint] = execFileSync("ssh-keygen", ["-lf", sshd.hostKey.path], {
      encoding: "utf8",
    }).split(" ");
    for (const [known_hosts, problem] of [
      ["", /not known/],
      [`[127.0.0.1]:${sshd.port} ${keys[0].public}`, /has changed/],
      [`@revoked ${sshd.knownHosts}${sshd.knownHosts}`, /revoked/],
    ]) {
      expect((await expectFailure(list({ known_hosts }, env), "auth", problem)).message).toContain(
        fingerprint,
      );
    }
  });

  test.each([{ GIT_SSH_KEY: keys[0]?.secret }, { GIT_SSH_COMMAND: hasSshd && sshCommand(keys[0]) }])(
    "a path is never shell syntax (%#)",
    async (env) => {
      const directory = tempDir();
      await expectFailure(
        list(known, env, `${sshd.url}/x';touch ${directory}/a;'$(touch ${directory}/b)`),
        "not-found",
      );
      expect(readdirSync(directory)).toEqual([]);
    },
  );
});

test.each([
  "ssh://-oProxyCommand=x/r",
  "-oProxyCommand=x:r",
  "ssh://-l@127.0.0.1/r",
  "127.0.0.1:--upload-pack=x",
  "ssh://a$(x)/r",
  "ssh://`x`@127.0.0.1/r",
])("%s is refused before any command runs", async (url) => {
  const directory = tempDir();
  await expectFailure(list({}, { GIT_SSH_COMMAND: `touch ${directory}/ran; false` }, url), "invalid-url");
  expect(readdirSync(directory)).toEqual([]);
});

describe.runIf(hasSshd)("our server", () => {
  async function start() {
    const { root } = await host();
    const authenticate = (login) =>
      (login.password === "pw" || keys[1].public.startsWith(`${login.key} `)) && login.username;
    const server = createSshServer(createServer({ ...directoryHooks(root), authenticate }), {
      hostKeys: [sshd.hostKey.secret],
      passwords: true,
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    return server.address().port;
  }

  test("takes a password", async () => {
    const port = await start();
    const attempt = (password) =>
      list(
        { known_hosts: `[127.0.0.1]:${port} ${sshd.hostKey.public}` },
        {},
        `ssh://me@127.0.0.1:${port}/r`,
        { password },
      );
    await works(attempt("pw"));
    await expectFailure(attempt("other"), "auth");
  });

  test("runs nothing but the two services, and only for a listed key", async () => {
    const port = await start();
    const run = (key, ...args) =>
      runProgram("ssh", ".", [
        ...sshCommand(key).split(" ").slice(1),
        "-p",
        String(port),
        "127.0.0.1",
        ...args,
      ]);
    expect((await run(keys[1], "git-upload-pack 'r.git'")).stdout).toContain("refs/heads/main");
    expect((await run(keys[0], "git-upload-pack 'r.git'")).stderr).toMatch(/Permission denied/);
    for (const args of [
      ["echo hi"],
      ["git-upload-pack 'r.git'; echo hi"],
      ["git-upload-archive 'r.git' more"],
      ["-s", "sftp"],
      [],
    ]) {
      const { status, stdout } = await run(keys[1], ...args);
      expect([status === 0, stdout]).toEqual([false, ""]);
    }
  });
});
