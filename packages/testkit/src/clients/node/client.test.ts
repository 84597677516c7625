import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { tempDir } from "../../../../../test/support/temp.ts";
import { scriptFor } from "../fuzz/cases.ts";
import { Client } from "./client.ts";
import { conformClient } from "./conform.ts";
import { fuzzClient } from "./fuzz.ts";

const CLONE = "git clone -q {url} {dir}";

test.each([
  ["rm {dir}/src/main.c", /^bad-clone: .*'src\/main.c' is missing/],
  ["echo >>{dir}/README", /^bad-clone: .*'README' is not what was committed/],
  ["chmod +x {dir}/README", /^bad-clone: .*wrong mode/],
  ["touch {dir}/extra", /^bad-clone: .*never committed/],
  ["git -C {dir} tag -f v1 HEAD", /^bad-clone: .*refs\/tags\/v1/],
  ["git -C {dir} checkout -q topic", /^bad-clone: .*its HEAD is/],
  ["touch {dir}/.git/refs/heads/a..b", /^bad-clone: .*invalid name/],
  ["rm -rf {dir}/.git/objects/*", /^bad-clone: .*lacks the object/],
  ["touch {dir}/../beside", /^escape: .*beside/],
  ["touch {dir}/.git/packwire-escape", /^escape: .*\{dir\}\/.git/],
  ["kill -KILL $$", /^crash: /],
])("a client that clones and then runs %s is caught", async (after, expected) => {
  const { failure } = await new Client(`${CLONE} && ${after}`, {}).calibrate();
  expect(`${failure?.kind}: ${failure?.detail}`).toMatch(expected);
});

test("a client is held to what it kept of the plain repository", async () => {
  const deepBranches = { rule: "ref-names", variant: "odd", seed: 1 };
  async function failureOf(command: string): Promise<string | undefined> {
    const client = new Client(command, {});
    expect((await client.calibrate()).failure).toBeUndefined();
    return (await client.run((outside) => scriptFor(deepBranches, outside))).failure?.detail;
  }
  expect(await failureOf(`${CLONE} --single-branch --no-checkout`)).toBeUndefined();
  expect(await failureOf(`${CLONE} --bare && git -C {dir} update-ref -d refs/heads/a/b/c`)).toMatch(
    /lacks the ref/,
  );
});

test.each(["true", "false"])("%s fails the plain clone, and passes nothing", async (command) => {
  const statuses = [];
  for await (const { status } of conformClient(command)) statuses.push(status);
  expect([...new Set(statuses)]).toEqual(["fail", "skip"]);
  await expect(fuzzClient(command)).rejects.toThrow(/does not clone even a plain repository/);
});

test("a client has a home of its own and no proxy, and nothing of it outlasts a hang", async () => {
  const cwd = tempDir({
    "client.sh": 'sleep 600 &\necho "$! $HOME <$http_proxy$GIT_DIR>" >"$NOTES"\nwait\n',
  });
  const env = { ...process.env, NOTES: `${cwd}/notes`, http_proxy: "http://127.0.0.1:9", GIT_DIR: cwd };
  const { failure } = await new Client("sh client.sh", { cwd, env, timeout: 1000 }).calibrate();
  expect(failure?.kind).toBe("hang");
  const [pid, home, inherited] = readFileSync(env.NOTES, "utf8").trim().split(" ");
  expect([existsSync(home!), inherited]).toEqual([false, "<>"]);
  // Until something reaps it, a dead process is listed as Z.
  const state = (): string =>
    spawnSync("ps", ["-o", "stat=", "-p", pid!], { encoding: "utf8" }).stdout.trim();
  await vi.waitFor(() => expect(state()).toMatch(/^$|^Z/));
});
