import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { listen, runHttpBackend } from "../support/http-backend.js";

/** Outside the tests: makes `git` the one that `.ci/run` installs, if it has, without the user's settings. Returns its version. */
export function useReferenceGit() {
  const current = fileURLToPath(new URL("../../.ci/current/libexec/git-core", import.meta.url));
  if (existsSync(current)) process.env.PATH = `${current}:${process.env.PATH}`;
  Object.assign(process.env, { GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" });
  return execFileSync("git", ["--version"], { encoding: "utf8" }).trim();
}

async function listenAsDaemon(root) {
  const flags = ["--inetd", "--log-destination=none", "--enable=receive-pack", `--base-path=${root}`];
  const server = createServer({ pauseOnConnect: true, noDelay: true }, (socket) => {
    spawn("git", ["daemon", ...flags], { stdio: [socket, socket, "ignore"] });
    socket.destroy();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `git://127.0.0.1:${server.address().port}`, close: () => server.close() };
}

/** Has git serve a repository on loopback: over `http` by `git http-backend`, or over `git` by `git daemon`. */
export async function startGitServer(path, over) {
  const root = dirname(path);
  const server = await (over === "git"
    ? listenAsDaemon(root)
    : listen((request, response) => runHttpBackend(request, response, { root })));
  return { ...server, url: `${server.url}/${basename(path)}` };
}
