import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { sshCommand, sshKey, startPackwire } from "../../../../../test/support/daemons.ts";
import { git, runGit } from "../../../../../test/support/git.ts";
import { tempDir } from "../../../../../test/support/temp.ts";

async function started(flags) {
  const root = tempDir();
  git(root, ["init", "-q", "--bare", "r.git"]);
  const server = await startPackwire(root, flags.split(" "));
  onTestFinished(() => server.close("SIGKILL"));
  const logged = (text) => vi.waitFor(() => expect(server.log).toContain(text), 30_000);
  return Object.assign(server, { root, logged });
}

const advertisement = ({ http }, headers) =>
  fetch(`${http}/r/info/refs?service=git-upload-pack`, { headers });

test("away from a terminal, SIGHUP is logged and stops nothing", async () => {
  const server = await started("--http 0");
  server.child.kill("SIGHUP");
  await server.logged("SIGHUP is ignored");
  expect((await advertisement(server)).status).toBe(200);
  expect(await server.close("SIGTERM")).toEqual([0, null]);
});

test("a log that nobody reads stops neither requests nor SIGTERM", async () => {
  const server = await started("--http 0");
  server.child.stderr.pause();
  for (let count = 0; count < 200; count++) {
    const response = await fetch(`${server.http}/${"x".repeat(4000)}/info/refs?service=git-upload-pack`);
    expect(await response.text()).toContain("not found");
  }
  expect((await advertisement(server)).status).toBe(200);
  server.child.kill("SIGTERM");
  // With a thread stuck in a write, only the signal itself can end the process.
  const ending = () => server.child.exitCode ?? server.child.signalCode;
  await vi.waitFor(() => expect([0, "SIGTERM"]).toContain(ending()), 30_000);
  server.child.stderr.resume();
});

test("a bad line in the keys file is logged, and costs only its own key", async () => {
  const [good, limited] = [sshKey(), sshKey()];
  const keys = `${tempDir({ keys: `${good.public}\n` })}/keys`;
  const server = await started(`--ssh 0 --authorized-keys ${keys}`);
  appendFileSync(keys, `from="127.0.0.1" ${limited.public}\nnonsense\n`);
  const statusWith = async (key) =>
    (await runGit(".", ["ls-remote", `${server.ssh}/r`], { env: { GIT_SSH_COMMAND: sshCommand(key) } }))
      .status;
  expect([await statusWith(good), await statusWith(limited)]).toEqual([0, 128]);
  await server.logged("line 2 of the authorized keys has options");
  await server.logged("line 3 of the authorized keys is not a public key");
});

test("a new host key is ECDSA, and one that is there is kept", async () => {
  const [user, old] = [sshKey(), sshKey()];
  async function keyShown(more) {
    const server = await started(`--ssh 0 --authorized-keys ${user.path}.pub${more}`);
    const { port } = new URL(server.ssh);
    const line = execFileSync("ssh-keyscan", ["-T", "30", "-t", "ecdsa,ed25519", "-p", port, "127.0.0.1"], {
      stdio: "pipe",
    });
    return /^[^#]\S+ (\S+ \S+)$/m.exec(String(line))[1];
  }
  expect(await keyShown("")).toMatch(/^ecdsa-sha2-nistp256 /);
  expect(`${await keyShown(` --host-key ${old.path}`)} tester`).toBe(old.public);
  expect(readFileSync(old.path, "utf8")).toBe(old.secret);
});

test.each([
  ["", "127.0.0.1"],
  [" --proxies 1", "10.0.0.2"],
])("with%s, X-Forwarded-For gives the address %s", async (flags, address) => {
  const server = await started(`--http 0${flags}`);
  await advertisement(server, { "x-forwarded-for": "10.0.0.1, 10.0.0.2" });
  await server.logged(`"remoteAddress":"${address}"`);
});
