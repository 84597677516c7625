// Servers to compare. Each has `add(name, path)`, which serves a copy of a repository and gives its URL, and `stop`.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { startGitea } from "../../test/support/gitea.js";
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

async function startForge(root, program) {
  const { url, login, api, own, stop } = await startGitea(root, program);
  return {
    headers: { authorization: `Basic ${btoa(login)}` },
    async add(name, from) {
      await api("user/repos", { name, auto_init: true });
      // Its hooks stay, since they are part of what it does for a push.
      const path = `${root}/repositories/ann/${name}.git`;
      for (const part of ["objects", "refs", "packed-refs", "HEAD", "config"]) {
        rmSync(`${path}/${part}`, { recursive: true, force: true });
        copy(`${from}/${part}`, `${path}/${part}`);
      }
      own(path);
      return `${url}/ann/${name}.git`;
    },
    stop,
  };
}

/** Those that are installed and not skipped, by name. */
export async function startServers(scratch, skip) {
  const gitea = process.env.GITEA ?? `${CURRENT_BIN}/gitea`;
  const starts = {
    git: (root) => startGit(root, process.env.PATH),
    "current git":
      existsSync(`${CURRENT_BIN}/git`) && ((root) => startGit(root, `${CURRENT_BIN}:${process.env.PATH}`)),
    Gitea: existsSync(gitea) && ((root) => startForge(root, gitea)),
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
