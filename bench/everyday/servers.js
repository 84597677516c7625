// Servers to compare. Each has `add(name, path)`, which serves a copy of a repository and gives its URL, and `stop`.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { listen, runHttpBackend } from "../../test/support/http-backend.js";
import { startServer } from "../ageing/site.js";
import { CURRENT_BIN } from "../measure.js";

function copy(from, to) {
  execFileSync("cp", ["-r", from, to]);
}

async function startGit(root, path) {
  const env = { PATH: path, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
  const { url, close } = await listen((request, response) =>
    runHttpBackend(request, response, { root, env }),
  );
  return { add: (name, from) => copy(from, `${root}/${name}.git`) ?? `${url}/${name}.git`, stop: close };
}

async function startPackwire(root) {
  const { url, stop } = await startServer({ location: root });
  return { add: (name, from) => copy(from, `${root}/${name}.git`) ?? `${url}/${name}.git`, stop };
}

async function startGitea(root, program) {
  const probe = await listen(() => {});
  const { url } = probe;
  await probe.close();
  const settings = {
    server: `HTTP_ADDR = 127.0.0.1\nHTTP_PORT = ${new URL(url).port}\nDISABLE_SSH = true\nOFFLINE_MODE = true`,
    database: `DB_TYPE = sqlite3\nPATH = ${root}/gitea.db\nSQLITE_JOURNAL_MODE = WAL`,
    repository: `ROOT = ${root}/repositories`,
    security: "INSTALL_LOCK = true",
    "cron.update_checker": "ENABLED = false",
    log: "LEVEL = Error",
  };
  writeFileSync(
    `${root}/app.ini`,
    Object.entries(settings)
      .map(([name, text]) => `[${name}]\n${text}\n`)
      .join(""),
  );
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  const own = (path) => user.uid && execFileSync("chown", ["-R", `${user.uid}:${user.gid}`, path]);
  own(root);
  if (user.uid) chownSync(`${root}/..`, user.uid, user.gid);
  const options = { ...user, cwd: root, env: { PATH: process.env.PATH, HOME: root, USER: "bench" } };
  const withConfig = (line) => ["-c", `${root}/app.ini`, "-w", root, ...line.split(" ")];
  const run = (line) => String(execFileSync(program, withConfig(line), options)).trim();
  run("migrate");
  run(
    "admin user create --username bench --random-password --email bench@example.com --must-change-password=false",
  );
  const token = run("admin user generate-access-token --username bench --scopes all --raw")
    .split("\n")
    .at(-1);
  const child = spawn(program, withConfig("web"), { ...options, stdio: "ignore" });
  const closed = once(child, "close");
  while (!(await fetch(`${url}/api/healthz`).catch(() => {}))?.ok) {
    if (child.exitCode !== null) throw new Error("Gitea did not start");
    await sleep(100);
  }
  const headers = { authorization: `Basic ${btoa(`bench:${token}`)}` };
  return {
    headers,
    async add(name, from) {
      const made = await fetch(`${url}/api/v1/user/repos`, {
        method: "POST",
        headers: { ...headers, "content-type": "application/json" },
        body: JSON.stringify({ name, auto_init: true }),
      });
      if (!made.ok) throw new Error(`Gitea made no repository: ${await made.text()}`);
      // Its hooks stay, since they are part of what it does for a push.
      const path = `${root}/repositories/bench/${name}.git`;
      for (const part of ["objects", "refs", "packed-refs", "HEAD", "config"]) {
        rmSync(`${path}/${part}`, { recursive: true, force: true });
        copy(`${from}/${part}`, `${path}/${part}`);
      }
      own(path);
      return `${url}/bench/${name}.git`;
    },
    stop: () => child.kill() && closed,
  };
}

/** Those that are installed and not skipped, by name. */
export async function startServers(scratch, skip) {
  const gitea = process.env.GITEA ?? `${CURRENT_BIN}/gitea`;
  const starts = {
    git: (root) => startGit(root, process.env.PATH),
    "current git":
      existsSync(`${CURRENT_BIN}/git`) && ((root) => startGit(root, `${CURRENT_BIN}:${process.env.PATH}`)),
    Gitea: existsSync(gitea) && ((root) => startGitea(root, gitea)),
    packwire: startPackwire,
  };
  const servers = {};
  for (const [index, [name, start]] of Object.entries(starts).entries()) {
    if (skip.includes(name)) continue;
    mkdirSync(`${scratch}/server${index}`);
    if (start) servers[name] = await start(`${scratch}/server${index}`);
    else console.log(`${name} is not installed`);
  }
  return servers;
}
