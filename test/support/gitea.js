import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, statSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { listen } from "./http-backend.js";

async function freePorts(count) {
  const probes = await Promise.all(Array.from({ length: count }, () => listen(() => {})));
  await Promise.all(probes.map(({ close }) => close()));
  return probes.map(({ url }) => new URL(url).port);
}

/**
 * Gitea on loopback, with its data in `root` and one user, Ann. It makes no request of its own. With `hostKey`, the text of
 * a private key, it serves SSH and LFS too.
 */
export async function startGitea(root, program, { hostKey } = {}) {
  const [port, sshPort] = await freePorts(2);
  const url = `http://127.0.0.1:${port}`;
  const ssh = {
    START_SSH_SERVER: true,
    SSH_LISTEN_HOST: "127.0.0.1",
    SSH_PORT: sshPort,
    SSH_SERVER_HOST_KEYS: `${root}/host-key`,
    BUILTIN_SSH_SERVER_USER: "git",
    LFS_START_SERVER: true,
  };
  const settings = {
    server: {
      HTTP_ADDR: "127.0.0.1",
      HTTP_PORT: port,
      ROOT_URL: url,
      LOCAL_ROOT_URL: `${url}/`,
      OFFLINE_MODE: true,
      ...(hostKey ? ssh : { DISABLE_SSH: true }),
    },
    database: { DB_TYPE: "sqlite3", PATH: `${root}/gitea.db`, SQLITE_JOURNAL_MODE: "WAL" },
    repository: { ROOT: `${root}/repositories` },
    security: { INSTALL_LOCK: true },
    "cron.update_checker": { ENABLED: false },
    log: { LEVEL: "Error" },
  };
  const lines = Object.entries(settings).flatMap(([section, values]) => [
    `[${section}]`,
    ...Object.entries(values).map((pair) => pair.join(" = ")),
  ]);
  writeFileSync(`${root}/app.ini`, `${lines.join("\n")}\n`);
  if (hostKey) writeFileSync(`${root}/host-key`, hostKey);

  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  const own = (path) => user.uid && execFileSync("chown", ["-R", `${user.uid}:${user.gid}`, path]);
  own(root);
  if (user.uid) chmodSync(`${root}/..`, statSync(`${root}/..`).mode | 0o001);
  const options = { ...user, cwd: root, env: { PATH: process.env.PATH, HOME: root, USER: "git" } };
  const withConfig = (line) => ["-c", `${root}/app.ini`, "-w", root, ...line.split(" ")];
  const run = (line) => String(execFileSync(program, withConfig(line), options)).trim();
  run("migrate");
  const [token] = /\b[0-9a-f]{40}\b/.exec(
    run(
      "admin user create --username ann --random-password --email ann@example.com --admin --access-token --must-change-password=false",
    ),
  );
  const child = spawn(program, withConfig("web"), { ...options, stdio: "ignore" });
  const closed = once(child, "close");
  while (!(await fetch(`${url}/api/healthz`).catch(() => {}))?.ok) {
    if (child.exitCode !== null) throw new Error("Gitea did not start");
    await sleep(100);
  }
  return {
    url,
    sshPort,
    login: `ann:${token}`,
    /** Gives files to the user that it runs as. */
    own,
    /** Posts to its REST API, as Ann. */
    async api(path, value) {
      const response = await fetch(`${url}/api/v1/${path}`, {
        method: "POST",
        headers: { authorization: `token ${token}`, "content-type": "application/json" },
        body: JSON.stringify(value),
      });
      if (!response.ok) throw new Error(`Gitea refused ${path}: ${await response.text()}`);
      return response.json();
    },
    stop: () => child.kill("SIGKILL") && closed,
  };
}
