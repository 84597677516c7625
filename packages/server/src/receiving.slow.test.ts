import { existsSync, readFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { commitFiles, refsOf, workTreeWith, writeHook } from "../../../test/support/commits.ts";
import { available, sshKey } from "../../../test/support/daemons.ts";
import { git, gitSince, PACKWIRE, runGit } from "../../../test/support/git.ts";
import { filesOf } from "../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

const current = gitSince("2.56");

/**
 * Pushes with git to git's `receive-pack` and to ours, and expects the same verdicts, refs, files and words from the hooks.
 * The server has the first of two commits, on `main` and `side`.
 */
async function expectSamePush(
  args,
  { hash = "sha1", bare = true, config = {}, hooks = {}, prepare, flags = [] } = {},
) {
  const local = workTreeWith({ a: "1\n", b: "1\n" }, hash);
  git(local, ["branch", "side"]);
  const roots = [tempDir(), tempDir()];
  for (const root of roots)
    git(root, ["clone", "-q", "--template=", ...(bare ? ["--bare"] : []), local, "server"]);
  commitFiles(local, { a: "2\n", c: "2\n" });
  const results = [];
  for (const [index, program] of ["git", `${process.execPath} ${PACKWIRE}`].entries()) {
    const server = `${roots[index]}/server`;
    for (const [key, value] of Object.entries(config)) git(server, ["config", key, value]);
    prepare?.(server, local);
    for (const [name, script] of Object.entries(hooks))
      writeHook(bare ? server : `${server}/.git`, name, script);
    const command = [
      ...flags,
      "push",
      "--porcelain",
      `--receive-pack=${program} receive-pack`,
      server,
      ...args.split(" "),
    ];
    const { status, stdout, stderr } = await runGit(local, command);
    results.push({
      status,
      verdicts: stdout.replace(server, "").replace(/ \(.*\)$/gm, ""),
      said: stderr.match(/(?:hook:|remote: warning:).*\S/g) ?? [],
      refs: refsOf(server),
      files: bare ? undefined : filesOf(server),
      changes: bare ? undefined : git(server, ["status", "--porcelain"]),
      linked: existsSync(`${server}-linked`) ? filesOf(`${server}-linked`) : undefined,
    });
  }
  expect(results[1]).toEqual(results[0]);
  return { ...results[1], server: `${roots[1]}/server` };
}

const telling = (...names) =>
  Object.fromEntries(names.map((name) => [name, `echo hook: ${name} "$@"; sed 's/^/hook: /'`]));
const TELLING = telling("pre-receive", "update", "post-receive", "post-update");

describe.runIf(current)("hooks hear what git tells them", () => {
  const alias = (server) => git(server, ["symbolic-ref", "refs/heads/alias", "refs/heads/main"]);
  test.each([
    ["deletions come first", "main main:side/inner :side", {}, 0],
    ["an atomic push keeps its order", "--atomic main :side", { hash: "sha256" }, 0],
    ["a ref that was never there", "main :refs/heads/never", {}, 0],
    [
      "a one-level name",
      ":refs/junk",
      { prepare: (server) => git(server, ["update-ref", "refs/junk", "main"]) },
      0,
    ],
    ["a refused deletion", "main :side", { config: { "receive.denyDeletes": "true" } }, 1],
    ["a hidden ref", "main main:refs/secret/x", { config: { "receive.hideRefs": "refs/secret" } }, 1],
    ["the current branch, deleted", ":main", { config: { "receive.denyDeleteCurrent": "warn" } }, 0],
    [
      "the current branch, moved",
      "main",
      { bare: false, config: { "receive.denyCurrentBranch": "warn" } },
      0,
    ],
    ["two names that agree", "main main:alias", { prepare: alias }, 0],
    ["two names that do not", "main :alias", { prepare: alias }, 1],
    ["a transaction", "main main:new", { hooks: telling("reference-transaction") }, 0],
  ])("%s", async (_, args, options, status) => {
    const result = await expectSamePush(args, { hooks: TELLING, ...options });
    expect([result.status, result.said.length > 0]).toEqual([status, true]);
  });
});

test("an update script can make refs, and a reference-transaction script can stop them", async () => {
  const backup = await expectSamePush("main", { hooks: { update: "git update-ref refs/backup/main $3" } });
  expect(backup.refs).toContain("refs/backup/main");
  const { server } = await expectSamePush("--dry-run main", {
    hooks: { "reference-transaction": "test $1 != prepared" },
  });
  const before = refsOf(server);
  const program = `--receive-pack=${process.execPath} ${PACKWIRE} receive-pack`;
  const { status } = await runGit(backup.server, ["push", program, server, "main:one", "main:two"]);
  expect([status, refsOf(server)]).toEqual([1, before]);
});

describe("a proc-receive script", () => {
  const answering = (...lines) => `
    say() { printf '%04x%s' $((\${#1} + 4)) "$1"; }
    hear() { while n=$(dd bs=1 count=4 2>/dev/null) && test "$n" != 0000; do
      echo hook: $(dd bs=1 count=$((0x$n - 4)) 2>/dev/null | tr '\\0' ' ') >&2; done; }
    hear; printf '001aversion=1\\0push-options0000'; hear; hear
    ${lines.map((line) => `say "${line}"`).join("; ")}; printf 0000`;
  const review = ["ok refs/for/main", "option refname refs/reviews/1"];
  test.each([
    ["sha1", "-o topic main main:refs/for/main", "refs/for", review, 0],
    [
      "sha256",
      "main:refs/for/main",
      "a:refs/for/",
      [
        ...review,
        "ok refs/for/main",
        "option refname refs/reviews/2",
        "option old-oid $(git rev-parse side)",
        "option forced-update",
      ],
      0,
    ],
    ["sha1", "main main:refs/for/main", "!amd:refs/heads", ["ok refs/for/main", "option fall-through"], 0],
    ["sha1", "main main:refs/for/main", "md:refs/for", review, 0],
    ["sha1", "main main:refs/for/main", "refs/for", ["ng refs/for/main not now"], 1],
    ["sha1", "--atomic main main:refs/for/main", "refs/for", ["ng refs/for/main"], 1],
    ["sha1", "main main:refs/for/main", "refs/for", ["ok refs/heads/main", "nonsense"], 1],
  ])("%s: push %s, for %s, answered with %j", async (hash, args, rule, lines, status) => {
    const config = { "receive.procReceiveRefs": rule, "receive.advertisePushOptions": "true" };
    const hooks = { ...TELLING, "proc-receive": answering(...lines) };
    expect((await expectSamePush(args, { hash, config, hooks })).status).toBe(status);
  });
});

describe("updateInstead", () => {
  const options = { bare: false, config: { "receive.denyCurrentBranch": "updateInstead" } };
  const staging = (server) => {
    writeFiles(server, { d: "mine\n" });
    git(server, ["add", "d"]);
  };
  test.each([
    ["clean files follow", (server) => writeFiles(server, { other: "mine\n" }), 0],
    ["a modified file refuses", (server) => writeFiles(server, { b: "mine\n" }), 1],
    ["a staged file refuses", staging, 1],
    ["an untracked file in the way refuses", (server) => writeFiles(server, { c: "mine\n" }), 1],
    ["an untracked directory in the way refuses", (server) => writeFiles(server, { "c/d": "mine\n" }), 1],
  ])("%s", async (_, prepare, status) => {
    expect((await expectSamePush("main", { ...options, prepare })).status).toBe(status);
  });

  test.each(hashAlgorithms)("a linked work tree of a bare repository follows (%s)", async (hash) => {
    const prepare = (server) => git(server, ["worktree", "add", "-q", `${server}-linked`, "side"]);
    const { server } = await expectSamePush("main:side", { ...options, hash, bare: true, prepare });
    expect([readFileSync(`${server}-linked/c`, "utf8"), git(`${server}-linked`, ["status", "-s"])]).toEqual([
      "2\n",
      "",
    ]);
  });

  test("push-to-checkout takes its place", async () => {
    const hooks = {
      "push-to-checkout": 'echo hook: $1 $(basename "$GIT_WORK_TREE"); git read-tree -u -m HEAD $1',
    };
    const refresh = (server) => {
      staging(server);
      git(server, ["update-index", "--refresh"]);
    };
    expect((await expectSamePush("main", { ...options, hooks, prepare: refresh })).changes).toBe("A  d");
    expect(
      (await expectSamePush("main", { ...options, hooks: { "push-to-checkout": "false" } })).status,
    ).toBe(1);
  });
});

test("receive.updateServerInfo lists the refs and the packs", async () => {
  const prepare = (server) => git(server, ["tag", "-am", "tag", "v1", "main"]);
  const { server } = await expectSamePush("main", {
    config: { "receive.updateServerInfo": "true" },
    prepare,
  });
  const lists = () =>
    ["info/refs", "objects/info/packs"].map((name) => readFileSync(`${server}/${name}`, "utf8"));
  const ours = lists();
  git(server, ["update-server-info", "--force"]);
  expect(ours).toEqual(lists());
});

test.runIf(available("ssh-keygen", "/usr/bin/ssh-keygen")).each(["known", "unknown"])(
  "hooks are told of a signature by a key that is %s",
  async (kind) => {
    const key = sshKey();
    const signers = `${tempDir({ signers: `ann ${(kind === "known" ? key : sshKey()).public}` })}/signers`;
    const { said } = await expectSamePush("--signed main", {
      flags: ["-c", "gpg.format=ssh", "-c", `user.signingKey=${key.path}`],
      config: { "receive.certNonceSeed": "seed", "gpg.ssh.allowedSignersFile": signers },
      hooks: {
        "pre-receive":
          "echo hook: $GIT_PUSH_CERT_STATUS,$GIT_PUSH_CERT_SIGNER,$GIT_PUSH_CERT_KEY,$GIT_PUSH_CERT_NONCE_STATUS",
      },
    });
    expect(said[0]).toMatch(kind === "known" ? /G,ann,SHA256:.*,OK/ : /,,SHA256:/);
  },
);
