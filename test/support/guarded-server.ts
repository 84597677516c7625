import { existsSync, readFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { available, sshCommand, sshKey, startPackwire } from "./daemons.ts";
import { packwire, runGit } from "./git.ts";
import { hasPostgres } from "./postgres-hosting.ts";
import { tempDir, writeFiles } from "./temp.ts";

/** For `describe.for`: each kind of location that `serve` takes, and how to make one. `postgres` is from `usePostgres`. */
export const locationsWith = (postgres) => [
  ["a directory", async () => tempDir()],
  ...(hasPostgres ? [["PostgreSQL", async () => (await postgres.createDatabase()).url]] : []),
  ["a backend", async () => "memory:"],
];

export const hasLfs = available(
  "git-lfs",
  process.env.PATH.split(":")
    .map((directory) => `${directory}/git-lfs`)
    .find(existsSync),
);

/** Settings with which git runs git-lfs, for `*.bin`. */
export function withLfs() {
  const home = tempDir({ attributes: "*.bin filter=lfs -text\n" });
  writeFiles(home, {
    config: `[core]\nattributesFile = ${home}/attributes\n[filter "lfs"]\nprocess = git-lfs filter-process\nrequired = true\n[lfs]\nlocksverify = false\n`,
  });
  return { GIT_CONFIG_GLOBAL: `${home}/config` };
}

let logins: Promise<{ users: Buffer; keys: object }> | undefined;

/** Ann and Bob, each with a key, and with their name as their password. */
async function makeLogins() {
  const directory = tempDir();
  for (const name of ["ann", "bob"]) await packwire(directory, ["add-user", "users", name], { input: name });
  return { users: readFileSync(`${directory}/users`), keys: { ann: sshKey(), bob: sshKey() } };
}

/** `packwire serve` on every transport, with an access file and tokens, for this test alone. */
export async function startGuarded(location, access, ...more) {
  logins ??= makeLogins();
  const { users, keys } = await logins;
  const authorized = Object.entries(keys).map(([name, key]) => key.public.replace("tester", name));
  const files = tempDir({ users, access, keys: authorized.join("\n") });
  const flags = `--http 0 --ssh 0 --git 0 --export-all --allow-push --create --users ${files}/users --access ${files}/access --authorized-keys ${files}/keys --host-key ${files}/host --token-secret ${files}/secret`;
  const server = await startPackwire(location, [...flags.split(" "), ...more]);
  onTestFinished(() => server.close("SIGKILL"));
  return Object.assign(server, {
    files,
    token: async (...args) => (await packwire(files, ["token", "secret", ...args])).stdout.trim(),
    /** Runs git as someone. In its arguments, `@/` is the server's URL. */
    as(user, scheme = "http", password = user) {
      const base = server[scheme].replace(/\/?$/, "/");
      const url = scheme === "http" && user ? base.replace("//", `//${user}:${password}@`) : base;
      const env = { ...withLfs(), ...(scheme === "ssh" && { GIT_SSH_COMMAND: sshCommand(keys[user]) }) };
      const run = (cwd, line) => runGit(cwd, line.replace("@/", url).split(" "), { env });
      return Object.assign(run, { url, env });
    },
  });
}
