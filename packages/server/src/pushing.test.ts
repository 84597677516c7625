import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { appendFileSync } from "node:fs";
import { dirname } from "node:path";
import { deflateSync, gzipSync } from "node:zlib";
import { CapabilityList } from "@packwire/capabilities";
import { nodeFileSystem } from "@packwire/fs/node";
import { hashAlgorithms } from "@packwire/oid";
import { encodePackets } from "@packwire/pktline";
import { encodePushRequest } from "@packwire/protocol";
import { openStore } from "@packwire/store";
import { craftPack } from "@packwire/testkit";
import { describe, expect, onTestFinished, test } from "vitest";
import { addCommits, expectSound, openHandedCopy, refsOf } from "../../../test/support/commits.ts";
import { available, sshKey, startPackwire } from "../../../test/support/daemons.ts";
import {
  copyOf,
  git,
  gitAsync,
  gitBytes,
  gitInit,
  gitLines,
  objectsOf,
  runGit,
  tryGit,
} from "../../../test/support/git.ts";
import { historyOfTree, oddHistory, ordinaryHistory, packFilesOf } from "../../../test/support/histories.ts";
import { ahead, host, pkt, post } from "../../../test/support/hosting.ts";
import { blobId } from "../../../test/support/packs.ts";
import { filesOf } from "../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";

const ZERO = "0".repeat(40);
const tryPush = (local, url, ...args) => runGit(local, ["push", url, ...args]);
const objectFiles = (path) => Object.keys(filesOf(`${path}/objects`));

/** Expects a push to be refused with this reason, and to leave no trace. */
async function expectRefusal({ path, url }, local, args, reason) {
  const before = filesOf(path);
  const { status, stderr } = await tryPush(local, url, ...args);
  expect([status, stderr]).toEqual([1, expect.stringMatching(reason)]);
  expect(filesOf(path)).toEqual(before);
  return stderr;
}

test.each(hashAlgorithms)("odd histories survive a mirror push and a clone back (%s)", async (hash) => {
  const { root, base } = await host({ create: true });
  await gitAsync(oddHistory(hash), ["push", "--mirror", `${base}/group/odd`]);
  await gitAsync(root, ["clone", "--mirror", `${base}/group/odd.git`, "back"]);
  expect([refsOf(`${root}/back`), objectsOf(`${root}/back`)]).toEqual([
    refsOf(oddHistory(hash)),
    objectsOf(oddHistory(hash)),
  ]);
  await expectRefusal(
    await host({ checks: "strict" }, { hash, empty: true }),
    oddHistory(hash),
    ["--mirror"],
    /unpacker error/,
  );
});

test("a thin pack is completed", async () => {
  const { url, path } = await host();
  const local = gitInit();
  git(local, ["pull", "-q", path, "main"]);
  appendFileSync(`${local}/d0/f0.txt`, "more\n");
  git(local, ["commit", "-qam", "more"]);
  const before = packFilesOf(path);
  await gitAsync(local, ["push", url, "main"]);
  const added = packFilesOf(path).find((name) => !before.includes(name));
  expect(git(path, ["verify-pack", "-v", `objects/pack/${added}`])).toContain(
    git(local, ["rev-parse", "HEAD~:d0/f0.txt"]),
  );
});

test("a push with no pack, one with an empty pack, a chunked one and a gzipped one", async () => {
  const { url, path } = await host();
  const [local, before] = [ahead(), objectFiles(path)];
  await gitAsync(local, ["push", url, ":topic/one"]);
  await gitAsync(local, ["push", url, "v10^{}:refs/heads/old"]);
  const body = pkt(
    `${ZERO} ${git(path, ["rev-parse", "main"])} refs/heads/zipped\0report-status`,
    0,
    craftPack([]),
  );
  expect((await post(url, "receive-pack", gzipSync(body), { "content-encoding": "gzip" })).text).toContain(
    "ok refs/heads/zipped",
  );
  expect(await post(url, "receive-pack", "0000")).toMatchObject({ status: 200, text: "" });
  expect(objectFiles(path)).toEqual(before);
  const large = historyOfTree((blob) => [[100644, "noise", blob(randomBytes(1_200_000))]]);
  await gitAsync(large, ["push", url, "main:large"]);
  expect(refsOf(path, "refs/heads").match(/\w+$/gm)).toEqual(["large", "main", "old", "zipped"]);
});

test.each([
  ["hasDotgit", (blob, tree) => [[40000, ".GIT", tree([[100644, "config", blob("")]])]]],
  ["hasDotdot", (blob) => [[100644, "..", blob("")]]],
  ["fullPathname", (blob) => [[100644, "a/b", blob("")]]],
  [
    "duplicateEntries",
    (blob, tree) => [
      [120000, "a", blob("/")],
      [100644, "a.b", blob("")],
      [40000, "a", tree([[100644, "x", blob("")]])],
    ],
  ],
  ["gitmodulesUrl", (blob) => [[100644, ".gitmodules", blob('[submodule "a"]\nurl = -x\n')]]],
  ["gitmodulesSymlink", (blob) => [[120000, ".gitmodules", blob("x")]]],
])("%s is refused", async (id, build) =>
  expectRefusal(await host(), historyOfTree(build), ["main:evil"], id),
);

test("a pack that lacks what its refs need is refused", async () => {
  const { url, path } = await host();
  const [local, before] = [ahead(), filesOf(path)];
  const ids = gitLines(local, ["rev-list", "--objects", "--no-object-names", "main~2..main"]);
  for (const absent of ids) {
    const pack = gitBytes(local, ["pack-objects", "--stdout"], {
      input: `${ids.filter((id) => id !== absent).join("\n")}\n`,
    });
    expect(
      (await post(url, "receive-pack", pkt(`${ZERO} ${ids[0]} refs/heads/x\0report-status`, 0, pack))).text,
    ).toContain("ng refs/heads/x missing necessary objects");
  }
  expect(filesOf(path)).toEqual(before);
});

test("an object that is already there with other content is refused", async () => {
  const server = await host();
  const id = blobId("honest");
  writeFiles(server.path, { [`objects/${id.slice(0, 2)}/${id.slice(2)}`]: deflateSync("blob 6\0forged") });
  await expectRefusal(
    server,
    historyOfTree((blob) => [[100644, "f", blob("honest")]]),
    ["main:x"],
    /already exists with other content/,
  );
});

test("a push from a shallow clone may not make the repository shallow, unless that is allowed", async () => {
  const local = tempDir();
  git(local, ["clone", "-q", "--depth=2", `file://${ordinaryHistory()}`, "."]);
  await expectRefusal(await host({}, { empty: true }), local, ["main"], /shallow update not allowed/);
  const { url, path } = await host({ allowShallowUpdate: true }, { empty: true });
  await gitAsync(local, ["push", url, "main"]);
  expect(git(path, ["rev-list", "main"])).toBe(git(local, ["rev-list", "main"]));
  expectSound(path);
});

describe("policies", () => {
  test.each([
    [{ denyDeletes: true }, ":topic/one", /deletion prohibited/],
    [{ denyNonFastForwards: true }, "+main:topic/one", /non-fast-forward/],
    [{}, ":main", /deletion of the current branch/],
    [{}, "main:refs/x", /funny refname/],
    [{}, "main:refs/heads/topic", /failed to update ref: .*cannot create/],
    [{}, "v10:refs/heads/tag", /non-commit object/],
    [{ maxPackSize: 300 }, "main", /maxPackSize/],
    [{ maxObjectSize: 100 }, "main", /maxObjectSize/],
    [{ preReceive: () => "not\ntoday" }, "main", /\(not today\)/],
    [{ update: () => false }, "main", /hook declined/],
    [{ update: (_, { name }) => name === "refs/heads/a" }, "--atomic main:a main:b", /atomic push failure/],
    [{ authorizeRef: (_, __, access) => access === "read" }, "main", /permission denied/],
  ])("%o refuses %s", async (options, args, reason) =>
    expectRefusal(await host(options), ahead(), args.split(" "), reason),
  );

  test("a branch that is checked out stays", async () => {
    const { root, base } = await host();
    git(root, ["clone", "-q", "r.git", "work"]);
    await expectRefusal(
      { path: `${root}/work`, url: `${base}/work` },
      ahead(),
      ["main"],
      /currently checked out/,
    );
  });

  test("a symbolic ref gives no right to its target", async () => {
    const server = await host({
      authorizeRef: (_, name, access) => access === "read" || name !== "refs/heads/main",
    });
    git(server.path, ["symbolic-ref", "refs/heads/alias", "refs/heads/main"]);
    await expectRefusal(server, ahead(), ["main:alias"], /permission denied/);
  });
});

test("hooks see the quarantine, the options and the kind of each change, and talk to the client", async () => {
  const seen = [];
  const { url } = await host({
    async preReceive({ objects, store, changes, pushOptions, message }) {
      const { newId } = changes.find(({ name }) => name === "refs/heads/main");
      seen.push(
        await objects.has(newId),
        await store.objects.has(newId),
        pushOptions,
        changes.map(({ kind }) => kind).sort(),
      );
      message("checking");
    },
    update: (_, { kind }) => kind !== "delete",
    postReceive: ({ changes, message }) => message(`made ${changes.length}`),
  });
  const { stderr } = await tryPush(ahead(), url, "-o", "ci", "main", "main:new", "+main:topic/one", ":v10");
  expect(seen).toEqual([true, false, ["ci"], ["create", "delete", "fast-forward", "force"]]);
  expect(stderr).toMatch(/remote: checking.*remote: made 3/s);
});

test.each(["repository", "authorize", "settings", "filterRefs", "preReceive", "update", "postReceive"])(
  "a %s hook that throws fails that request alone, and tells no secret",
  async (name) => {
    let broken = true;
    const store = await openStore(nodeFileSystem, copyOf(ordinaryHistory()));
    onTestFinished(store.close);
    const usual = { repository: () => store, authorize: () => true, filterRefs: (_, refs) => refs };
    const { url, logs } = await host({
      ...usual,
      [name]: (...args) => (broken ? Promise.reject(new Error("secret")) : usual[name]?.(...args)),
    });
    const local = ahead();
    const { status, stderr } = await tryPush(local, url, "main");
    expect([status === 0, stderr]).toEqual([name === "postReceive", expect.not.stringContaining("secret")]);
    expect(logs.at(-1).error.message).toBe("secret");
    broken = false;
    await gitAsync(local, ["push", url, "main"]);
  },
);

test.runIf(available("ssh-keygen", "/usr/bin/ssh-keygen"))(
  "a signed push is verified, and cannot be replayed elsewhere",
  async () => {
    const key = sshKey();
    const certificates = [];
    function verifyCertificate(_, certificate) {
      certificates.push(certificate);
      const directory = tempDir({ signers: `me ${key.public}`, signature: certificate.signature });
      return (
        spawnSync("ssh-keygen", "-Y verify -f signers -I me -n git -s signature".split(" "), {
          cwd: directory,
          input: certificate.payload,
        }).status === 0
      );
    }
    const { url, base, root } = await host({ verifyCertificate });
    const push = (signer) =>
      runGit(ahead(), [
        "-c",
        "gpg.format=ssh",
        "-c",
        `user.signingKey=${signer.path}`,
        "push",
        "--signed",
        url,
        "main",
      ]);
    expect((await push(sshKey())).stderr).toMatch(/signature is not accepted/);
    expect((await push(key)).status).toBe(0);
    git(root, ["clone", "-q", "--bare", "r.git", "other.git"]);
    const [, certificate] = certificates;
    const replay = encodePushRequest({
      commands: certificate.commands,
      certificate,
      shallow: [],
      pushOptions: [],
      capabilities: new CapabilityList(0, ["report-status"]),
    });
    expect(
      (await post(`${base}/other`, "receive-pack", pkt(encodePackets(replay), craftPack([])))).text,
    ).toMatch(/nonce is bad/);
  },
);

test("of 20 racing pushes across two servers one wins, and the rest are told why and leave nothing", async () => {
  const path = openHandedCopy("sha1", `${tempDir()}/r.git`);
  const servers = await Promise.all(
    [0, 1].map(() => startPackwire(dirname(path), ["--http", "0", "--allow-push"])),
  );
  onTestFinished(() => Promise.all(servers.map((server) => server.close())));
  const [local, old] = [copyOf(path), git(path, ["rev-parse", "main"])];
  const bodies = Array.from({ length: 20 }, (_, index) => {
    const id = addCommits(local, `refs/heads/r${index}`, 1, "main");
    return [
      id,
      pkt(
        `${old} ${id} refs/heads/main\0report-status`,
        0,
        gitBytes(local, ["pack-objects", "--revs", "--stdout"], { input: `main..${id}\n` }),
      ),
    ];
  });
  const answers = await Promise.all(
    bodies.map(
      async ([, body], index) => (await post(`${servers[index % 2].http}/r.git`, "receive-pack", body)).text,
    ),
  );
  expect(
    bodies.filter((_, index) => answers[index].includes("ok refs/heads/main")).map(([id]) => id),
  ).toEqual([git(path, ["rev-parse", "main"])]);
  expect(
    answers.filter((text) => /ng refs\/heads\/main failed to update ref: .*(?:expected at|lock)/.test(text)),
  ).toHaveLength(19);
  expect(tryGit(path, ["fsck"])).toMatchObject({ status: 0, stdout: "" });
});

test("a server killed at any step of a push loses nothing, and needs no cleaning up", async () => {
  const path = openHandedCopy("sha1", `${tempDir()}/r.git`);
  const local = copyOf(path);
  // It dies just before its nth change to the disk.
  const preload = `${tempDir({
    "die.cjs": `const fs = require("fs"); let left = Number(process.env.STEPS);
      for (const name of ["renameSync", "linkSync", "unlinkSync", "mkdirSync", "rmdirSync"]) {
        const real = fs[name];
        fs[name] = (...args) => (left-- === 0 && process.kill(process.pid, "SIGKILL"), real(...args));
      }
      require("module").syncBuiltinESMExports();`,
  })}/die.cjs`;
  const attempt = async (steps) => {
    const server = await startPackwire(dirname(path), ["--http", "0", "--allow-push"], {
      NODE_OPTIONS: `--require=${preload}`,
      STEPS: steps,
    });
    const { status } = await tryPush(local, `${server.http}/r.git`, "main");
    await server.close("SIGKILL");
    return status === 0;
  };
  let steps = 0;
  for (let acknowledged = false; !acknowledged; steps++) {
    const [old, tip] = [git(path, ["rev-parse", "main"]), addCommits(local, "refs/heads/main")];
    acknowledged = await attempt(steps);
    expect(acknowledged ? [tip] : [old, tip]).toContain(git(path, ["rev-parse", "main"]));
    expect(tryGit(path, ["fsck"]).status).toBe(0);
    if (Object.keys(filesOf(path)).some((name) => name.endsWith(".lock")))
      expect(await attempt(-1)).toBe(true);
  }
  expect(steps).toBeGreaterThan(10);
}, 120_000);

test("a lock that git holds is respected", async () => {
  const server = await host();
  writeFiles(server.path, { "refs/heads/main.lock": "" });
  await expectRefusal(server, ahead(), ["main"], /holds the lock/);
});
