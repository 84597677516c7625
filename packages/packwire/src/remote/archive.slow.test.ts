import { collectBytes } from "@packwire/bytes";
import { hashAlgorithms } from "@packwire/oid";
import { archiveRemote } from "packwire";
import { describe, expect, onTestFinished, test } from "vitest";
import { openHandedCopy } from "../../../../test/support/commits.ts";
import { available, SSHD, startGitDaemon, startSshd } from "../../../../test/support/daemons.ts";
import { git, gitBytes, gitSince } from "../../../../test/support/git.ts";
import { runHttpBackend } from "../../../../test/support/http-backend.js";
import { expectBytes, expectFailure } from "../../../../test/support/properties.ts";
import { serve } from "../../../../test/support/servers.ts";

async function started(starting) {
  const server = await starting;
  onTestFinished(server.close);
  return server;
}

/** Git's own servers: the start of a URL, and the options that reach it. */
const SERVERS = {
  program: async () => ["", { remoteProgram: "git upload-archive" }],
  git: async () => [(await started(startGitDaemon())).url, {}],
  http: async () => [(await serve()).url, {}],
  async ssh() {
    const { url, home } = await started(startSshd());
    return [url, { env: { HOME: home } }];
  },
};

describe.each(hashAlgorithms)("%s", (hash) => {
  test.for(Object.keys(SERVERS))("git's server sends an archive over %s", async (kind, { skip }) => {
    skip((kind === "http" && !gitSince("2.44")) || (kind === "ssh" && !available("sshd", SSHD)));
    const path = openHandedCopy(hash);
    git(path, ["config", "daemon.uploadarch", "true"]);
    git(path, ["config", "http.uploadarchive", "true"]);
    const [base, options] = await SERVERS[kind]();
    const asked = { ...options, format: "zip", level: 0, prefix: "p/", paths: ["d1"] };
    expectBytes(
      await collectBytes(archiveRemote(base + path, "v10", asked)),
      gitBytes(path, ["archive", "--format=zip", "-0", "--prefix=p/", "v10", "d1"]),
    );
    await expectFailure(collectBytes(archiveRemote(base + path, "main~", options)), "remote", /no such ref/);
  });
});

test.runIf(gitSince("2.41"))("a time reaches git's server, and ours for a path", async () => {
  const path = openHandedCopy();
  const expected = gitBytes(path, ["archive", "--mtime=2002-02-02T02:02:02Z", "main:d1"]);
  for (const remoteProgram of ["git upload-archive", undefined]) {
    const options = { remoteProgram, mtime: new Date("2002-02-02T02:02:02Z") };
    expectBytes(await collectBytes(archiveRemote(path, "main:d1", options)), expected);
  }
});

test("a server without version 2, and a transport that knows nothing of archives, are refused", async () => {
  const path = openHandedCopy();
  const old = await serve((request, response) =>
    runHttpBackend(request, response, { env: { HTTP_GIT_PROTOCOL: "" } }),
  );
  await expectFailure(collectBytes(archiveRemote(old.url + path, "main")), "unsupported", /version 2/);
  const transport = { connect: () => expect.unreachable() };
  await expectFailure(collectBytes(archiveRemote(path, "main", { transport })), "unsupported", /cannot ask/);
});
