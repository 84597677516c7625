import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { userInfo } from "node:os";
import { vi } from "vitest";
import { PACKWIRE } from "./git.ts";
import { tempDir, writeFiles } from "./temp.ts";

/** Whether a suite that needs a program can run. Without it the suite is skipped, except in CI. */
export function available(name, path) {
  if (path && existsSync(path)) return true;
  if (process.env.CI === "true") throw new Error(`${name} is needed, and is not installed`);
  console.warn(`Skipping the tests that need ${name}, which is not installed.`);
  return false;
}

export const SSHD = "/usr/sbin/sshd";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function startListener(program, argsFor) {
  const port = await freePort();
  const child = spawn(program, argsFor(port), { stdio: "ignore", detached: true });
  await vi.waitFor(() => once(connect(port, "127.0.0.1").end().resume(), "connect"), 20_000);
  return { port, close: () => process.kill(-child.pid) };
}

/** `git daemon`, for every repository by its absolute path. */
export async function startGitDaemon() {
  const daemon = await startListener("git", (port) => [
    "daemon",
    "--listen=127.0.0.1",
    `--port=${port}`,
    "--export-all",
    "--enable=receive-pack",
    "--informative-errors",
  ]);
  return { ...daemon, url: `git://127.0.0.1:${daemon.port}` };
}

export function sshKey(type = "ed25519", passphrase = "") {
  const path = `${tempDir()}/key`;
  execFileSync("ssh-keygen", ["-q", "-t", type, "-N", passphrase, "-C", "tester", "-f", path]);
  return { path, secret: readFileSync(path, "utf8"), public: readFileSync(`${path}.pub`, "utf8").trim() };
}

/** OpenSSH's client, reading none of the user's files. */
export const sshCommand = (key, knownHosts = "/dev/null") =>
  `ssh -F /dev/null -i ${key.path} -o IdentitiesOnly=yes -o BatchMode=yes -o LogLevel=ERROR -o UserKnownHostsFile=${knownHosts} -o StrictHostKeyChecking=${knownHosts === "/dev/null" ? "no" : "yes"}`;

/** OpenSSH's server, which lets in the current user with these keys. `home` has an `.ssh` that suits it. */
export async function startSshd(keys = [sshKey()], settingsFor = (_hostKey) => "") {
  const hostKey = sshKey();
  const directory = tempDir({ authorized_keys: keys.map((key) => `${key.public}\n`).join("") });
  writeFiles(directory, {
    config: `${settingsFor(hostKey)}\nHostKey ${hostKey.path}\nAuthorizedKeysFile ${directory}/authorized_keys\nListenAddress 127.0.0.1\nPidFile none\nUsePAM no\nStrictModes no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\nAcceptEnv GIT_PROTOCOL\nSetEnv GIT_CONFIG_GLOBAL=/dev/null\n`,
  });
  if (process.getuid() === 0) mkdirSync("/run/sshd", { recursive: true });
  const sshd = await startListener(SSHD, (port) => ["-D", "-f", `${directory}/config`, "-p", String(port)]);
  const knownHosts = `[127.0.0.1]:${sshd.port} ${hostKey.public}\n`;
  const home = tempDir({ ".ssh/known_hosts": knownHosts, ".ssh/id_ed25519": keys[0].secret });
  const user = userInfo().username;
  return { ...sshd, keys, hostKey, knownHosts, home, user, url: `ssh://${user}@127.0.0.1:${sshd.port}` };
}

/** `packwire serve`, with the URL of each listener under its scheme. */
export async function startPackwire(root, flags, env = {}) {
  const child = spawn(process.execPath, [PACKWIRE, "serve", root, ...flags], {
    env: { ...process.env, ...env },
  });
  const server = {
    child,
    log: "",
    ended: once(child, "close"),
    close: (signal) => child.kill(signal) && server.ended,
  };
  child.stderr.on("data", (text) => {
    server.log += text;
  });
  const [lines] = await Promise.race([
    once(child.stdout, "data"),
    server.ended.then(() => Promise.reject(new Error(server.log))),
  ]);
  for (const [, url, scheme] of String(lines).matchAll(/^listening ((\w+):.*)$/gm)) server[scheme] = url;
  return server;
}
