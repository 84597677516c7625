import { existsSync, readFileSync, realpathSync } from "node:fs";
import { Config } from "@packwire/config";
import { hashAlgorithms } from "@packwire/oid";
import { clone, listRemote } from "packwire";
import { expect, test } from "vitest";
import {
  commitFiles,
  expectSound,
  opened,
  openHandedCopy,
  workTreeWith,
} from "../../../../../test/support/commits.ts";
import { git } from "../../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../../test/support/histories.ts";
import { helperDirectory, helperEnvironment } from "../../../../../test/support/remote-helpers.ts";
import { tempDir } from "../../../../../test/support/temp.ts";

const answering = (capabilities, then = "read line") => `read line; printf '${capabilities}\\n\\n'; ${then}`;

/** Serves the repository that `$TARGET` names, and notes how it was run. */
const RELAY = answering(
  "*connect",
  `read line service; echo; echo "$#|$1|$2|$GIT_DIR" > "$NOTES"; exec git "\${service#git-}" "$TARGET"`,
);

function withRelay(target, more = {}) {
  const env = { ...process.env, ...helperEnvironment({ relay: RELAY }), ...more };
  return { ...env, TARGET: target, NOTES: `${tempDir()}/notes` };
}

const notesOf = ({ NOTES }) => readFileSync(NOTES, "utf8").trim().split("|");
const configOf = (settings) => new Config(Object.entries(settings).map(([key, value]) => ({ key, value })));

test.each(hashAlgorithms)("a clone and a push go through a helper that connects (%s)", async (hash) => {
  const [remote, path] = [openHandedCopy(hash), realpathSync(tempDir())];
  const env = withRelay(remote);
  await (await clone("relay::some where", path, { env, depth: 1 })).close();
  const id = commitFiles(path, { file: "new" });
  expect(await (await opened(path, { env })).push({ refspecs: ["HEAD:refs/heads/new"] })).toMatchObject({
    ok: true,
  });
  expect(notesOf(env)).toEqual(["2", "origin", "some where", `${path}/.git`]);
  expect(git(remote, ["rev-parse", "new"])).toBe(id);
  expectSound(remote);
});

test.each([
  ["relay::a", {}, ["2", "a", "a"]],
  ["relay://me:pw@h:x/a", {}, ["2", "relay://me:pw@h:x/a", "relay://me:pw@h:x/a"]],
  ["short:a", { "url.relay::/.insteadof": "short:" }, ["2", "/a", "/a"]],
  ["far", { "remote.far.vcs": "relay", "remote.far.url": "/a" }, ["2", "far", "/a"]],
  ["far", { "remote.far.vcs": "relay" }, ["1", "far", ""]],
])("%s with %j gives the helper git's arguments", async (remote, settings, expected) => {
  const env = withRelay(ordinaryHistory());
  expect(await listRemote(remote, { env, config: configOf(settings) })).not.toEqual([]);
  expect(notesOf(env).slice(0, 3)).toEqual(expected);
});

test("GIT_EXEC_PATH comes before PATH", async () => {
  const env = withRelay(ordinaryHistory(), {
    GIT_EXEC_PATH: helperDirectory({ relay: "echo first >&2; exit 3" }),
  });
  await expect(listRemote("relay::a", { env })).rejects.toThrow("exited with 3: 'first'");
});

test.each([
  [answering("fetch\\npush"), "unsupported", "'git-remote-odd' lacks the capability 'connect'"],
  [answering("connect\\n*teleport"), "unsupported", "requires the capability 'teleport'"],
  [answering("connect", "read line; echo fallback"), "unsupported", "cannot 'connect' to git-upload-pack"],
  [answering("connect", "read line; echo what"), "protocol", "answered 'connect' with 'what'"],
  ["true", "protocol", "ended without an answer"],
  ["yes | head -n 2000", "protocol", "without end"],
  ["head -c 200000 /dev/zero", "protocol", "is over"],
])("a helper that does %j is refused", async (odd, code, message) => {
  await expect(listRemote("odd::a", { env: helperEnvironment({ odd }) })).rejects.toMatchObject({
    code,
    message: expect.stringContaining(message),
  });
});

test("a helper that is not installed is named, and the password is not", async () => {
  await expect(listRemote("absent://me:secret@h/a", { env: { PATH: tempDir() } })).rejects.toMatchObject({
    code: "unsupported",
    message: expect.stringMatching(/'absent:\/\/h\/a': 'git-remote-absent' is in neither/),
  });
});

test("another program for the server's side is passed on, or refused", async () => {
  const told = answering("connect\\noption", `read -r line; echo "$line" >&2; exit 1`);
  const options = { env: helperEnvironment({ told, deaf: answering("connect") }), remoteProgram: "my pack" };
  await expect(listRemote("told::a", options)).rejects.toThrow("option servpath my pack");
  await expect(listRemote("deaf::a", options)).rejects.toThrow("cannot be told to run 'my pack'");
});

test.each(["../relay", "a/b", "-x", "a b"])("%j cannot name a helper", async (vcs) => {
  const config = configOf({ "remote.far.vcs": vcs });
  await expect(listRemote("far", { config, env: {} })).rejects.toMatchObject({ code: "invalid-config" });
});

test.each([
  [{ "protocol.allow": "never" }, {}, false],
  [{ "protocol.allow": "never", "protocol.relay.allow": "user" }, {}, true],
  [{}, { GIT_PROTOCOL_FROM_USER: "0" }, false],
  [{ "protocol.relay.allow": "always" }, { GIT_PROTOCOL_FROM_USER: "0" }, true],
  [{ "protocol.relay.allow": "always" }, { GIT_ALLOW_PROTOCOL: "file:https" }, false],
  [{ "protocol.relay.allow": "never" }, { GIT_ALLOW_PROTOCOL: "file:relay" }, true],
])("with %j and %j, a helper may run: %s", async (settings, variables, isAllowed) => {
  const env = withRelay(ordinaryHistory(), variables);
  const config = configOf({ ...settings, "remote.far.vcs": "relay" });
  for (const remote of ["relay::a", "relay://a", "far"]) {
    const outcome = await listRemote(remote, { env, config }).then(
      () => "ran",
      ({ message }) => message,
    );
    expect(outcome).toBe(isAllowed ? "ran" : "transport 'relay' not allowed");
  }
  expect(existsSync(env.NOTES)).toBe(isAllowed);
});

test("git's own ext runs only once it is allowed", async () => {
  const url = `ext::git %s ${workTreeWith({ a: "a" })}`;
  const env = { ...process.env, GIT_EXEC_PATH: git(".", ["--exec-path"]) };
  for (const given of [env, {}])
    await expect(listRemote(url, { env: given, config: configOf({}) })).rejects.toMatchObject({
      code: "forbidden",
    });
  const refs = await listRemote(url, { env, config: configOf({ "protocol.ext.allow": "user" }) });
  expect(refs.map(({ name }) => name)).toEqual(["HEAD", "refs/heads/main"]);
});
