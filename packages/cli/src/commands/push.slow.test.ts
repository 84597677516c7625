// Each command line is run by git and by packwire in twin clones of twin remotes.

import { appendFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { afterAll, expect, test } from "vitest";
import { addCommits, openHandedCopy, writeHook } from "../../../../test/support/commits.ts";
import { cases, words } from "../../../../test/support/compare.ts";
import { available, sshKey } from "../../../../test/support/daemons.ts";
import {
  copyOf,
  git,
  gitAsync,
  gitLines,
  packwire,
  runGit,
  runPackwire,
} from "../../../../test/support/git.ts";
import { listen, runHttpBackend } from "../../../../test/support/http-backend.js";
import { stateOf } from "../../../../test/support/snapshots.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const server = await listen((request, response) =>
  runHttpBackend(request, response, { root: request.headers["x-root"] }),
);
afterAll(() => server.close());

async function twins(hash) {
  const parent = tempDir();
  const remote = openHandedCopy(hash, `${parent}/r.git`);
  for (const name of ["moved", "rewound", "guarded"]) git(remote, ["branch", name, "v20"]);
  writeHook(remote, "update", 'test "$1" != refs/heads/guarded || { echo "hands off"; exit 1; }');
  writeHook(remote, "post-receive", 'echo "$GIT_PUSH_OPTION_0,$GIT_PUSH_OPTION_1" >options');
  const local = tempDir();
  await gitAsync(local, ["-c", `http.extraHeader=x-root: ${parent}`, "clone", `${server.url}/r.git`, "."]);
  addCommits(local, "refs/heads/main", 2);
  git(local, ["reset", "-q", "--hard"]);
  addCommits(local, "refs/heads/fresh", 2, "v10");
  addCommits(local, "refs/heads/rewound", 1, "v10");
  for (const name of ["moved", "guarded"]) addCommits(local, `refs/heads/${name}`, 1, "v20");
  git(local, ["tag", "-am", "new", "annotated", "main"]);
  git(local, ["tag", "plain", "main"]);
  git(local, ["tag", "-f", "light", "main"]);
  addCommits(remote, "refs/heads/moved");
  // Both use one URL, and a header says which twin it leads to.
  return [0, 1].map(() => ({ local: copyOf(local), parent: copyOf(parent) }));
}

test.each(
  cases`
    push
    push origin main fresh
    push origin HEAD
    push origin HEAD~1:refs/heads/x fresh:y annotated:z
    push origin HEAD~1:x
    push origin nope
    push origin rewound moved
    push origin +rewound
    push -f origin rewound moved light
    push origin light
    push -f --no-force origin rewound +moved
    push --force-with-lease origin rewound moved
    push --force-with-lease=rewound:v10 --force-with-lease=fresh: origin rewound fresh
    push --force-with-lease=rewound:v20 origin rewound
    push origin :topic/one :v10
    push -d origin topic/one
    push origin :nope
    push origin main guarded
    push --atomic origin main guarded
    push --atomic origin main rewound
    push --all
    push --tags
    push --follow-tags
    push --mirror
    push --prune origin refs/heads/*:refs/heads/*
    push origin refs/heads/*:refs/heads/* ^refs/heads/fresh
    push origin refs/heads/*:refs/heads/me/* ^refs/heads/me/fresh ^refs/heads/main
    push --prune origin refs/heads/*:refs/heads/* ^refs/heads/topic/*
    push origin main fresh ^refs/heads/fresh
    push --force-with-lease --force-if-includes origin rewound
    -c push.useForceIfIncludes push --force-with-lease origin main rewound
    -c push.useForceIfIncludes push --force-with-lease --no-force-if-includes origin rewound
    -c push.useForceIfIncludes push --force-with-lease=rewound:v20 origin rewound
    -c push.negotiate push origin main
    -c branch.autoSetupRebase=always push -u origin fresh
    -c remotes.both=origin push both fresh # since 2.56
    push origin :
    push -n origin main fresh
    push -u origin fresh main:other
    push -o one -o 'two words' --no-thin
    push URL main fresh # since 2.56
    -c url.URL.pushInsteadOf=short: push short: main # since 2.56
    -c remote.origin.push=refs/heads/*:refs/heads/qa/* push origin main
    -c push.default=nothing push
    -c push.default=upstream -c branch.fresh.remote=origin -c branch.fresh.merge=refs/heads/up push origin fresh
    -c branch.main.remote=. -c remote.pushDefault=origin push
    push --signed
    push --signed=if-asked
  `.map((line, index) => [line, hashAlgorithms[index % 2]]),
)("%s (%s)", async (line, hash) => {
  const args = words(
    line.replace("URL", `${server.url}/r.git`).replace(/(^| )push( |$)/, "$1push --porcelain$2"),
  );
  const [theirs, ours] = await Promise.all(
    (await twins(hash)).map(async ({ local, parent }, index) => {
      git(local, ["update-index", "--refresh"]);
      const { status, stdout, stderr } = await [runGit, runPackwire][index](local, [
        "-c",
        `http.extraHeader=x-root: ${parent}`,
        ...args,
      ]);
      const lines = stdout
        .split("\n")
        .filter((text) => text !== "Done")
        .sort();
      return {
        ok: status === 0,
        lines,
        told: stderr.includes("remote: hands off"),
        local: stateOf(local),
        // Git also sends the objects of the refs that it has itself rejected.
        remote: { ...stateOf(`${parent}/r.git`), objects: undefined },
      };
    }),
  );
  expect(ours).toEqual(theirs);
});

test("the pre-push hook sees the updates, and can stop them", async () => {
  const [{ local, parent }] = await twins("sha1");
  writeHook(`${local}/.git`, "pre-push", 'echo "$1"; cat; exit 1');
  const push = (...flags) =>
    runPackwire(local, ["-c", `http.extraHeader=x-root: ${parent}`, "push", ...flags]);
  const [old, tip] = gitLines(local, ["rev-parse", "origin/main", "main"]);
  expect(await push()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`origin\nrefs/heads/main ${tip} refs/heads/main ${old}\n`),
  });
  expect(git(`${parent}/r.git`, ["rev-parse", "main"])).toBe(old);
  expect((await push("--no-verify")).status).toBe(0);
});

test.runIf(available("ssh-keygen", "/usr/bin/ssh-keygen"))("git verifies a signed push", async () => {
  const [{ local, parent }] = await twins("sha1");
  const key = sshKey();
  writeFiles(parent, { signers: `committer@example.com ${key.public}\n` });
  appendFileSync(
    `${parent}/r.git/config`,
    `[receive]\ncertNonceSeed=seed\ncertNonceSlop=60\n[gpg "ssh"]\nallowedSignersFile=${parent}/signers\n`,
  );
  writeHook(
    `${parent}/r.git`,
    "pre-receive",
    'echo "$GIT_PUSH_CERT_STATUS $GIT_PUSH_CERT_NONCE_STATUS $GIT_PUSH_CERT_SIGNER"',
  );
  const settings = [
    `http.extraHeader=x-root: ${parent}`,
    "gpg.format=ssh",
    `user.signingKey=${key.path}`,
  ].flatMap((text) => ["-c", text]);
  expect((await packwire(local, [...settings, "push", "--signed", "-o", "x"])).stderr).toContain(
    "remote: G OK committer@example.com",
  );
});
