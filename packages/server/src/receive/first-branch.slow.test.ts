import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "@packwire/server";
import { createNodeHandler } from "@packwire/transport-http/node";
import { openHost } from "packwire/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { expectSound, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitAsync, gitSince, runGit } from "../../../../test/support/git.ts";
import { hasLfs, locationsWith, startGuarded, withLfs } from "../../../../test/support/guarded-server.ts";
import { host } from "../../../../test/support/hosting.ts";
import { usePostgres } from "../../../../test/support/postgres-hosting.ts";
import { serve } from "../../../../test/support/servers.ts";
import { startServe } from "../../../../test/support/serving.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const OPEN = '[repository "*"]\nwrite = ann';
const postgres = usePostgres();
const ok = { status: 0 };

async function withLargeFile(client, hash) {
  const [work, content] = [workTreeWith({ a: "1" }, hash), randomBytes(5000)];
  writeFiles(work, { "a.bin": content });
  for (const line of ["add a.bin", "commit -m large", "lfs install --local"]) await client(work, line);
  return { work, content };
}

describe.for(locationsWith(postgres))("in %s", ([, locate]) => {
  test("HEAD goes to one of the first branches to arrive, and stays there", async () => {
    const server = await startGuarded(await locate(), OPEN);
    const [ann, work] = [
      server.as("ann", "http", await server.token("ann", "*", "--write")),
      workTreeWith({ a: "1" }),
    ];
    const headAfter = async (name, ...pushes) => {
      for (const refs of pushes) expect(await ann(work, `push @/${name} ${refs}`)).toMatchObject(ok);
      return /ref: refs\/heads\/(\S+)/.exec(
        (await ann(work, `ls-remote --symref @/${name} HEAD`)).stdout,
      )?.[1];
    };
    expect(await headAfter("usual", "main:a main main:z")).toBe("main");
    expect(await headAfter("default", "main main:master")).toBe("master");
    expect(await headAfter("late", "main:refs/tags/v1", "main:trunk", "main")).toBe("trunk");
  });

  test.runIf(hasLfs).each([
    ["http", "sha256"],
    ["ssh", "sha256"],
    ["http", "sha1"],
  ])("large files that come first leave the hash to the push (%s, %s)", async (scheme, hash) => {
    const server = await startGuarded(await locate(), OPEN);
    const ann = server.as("ann", scheme);
    const { work, content } = await withLargeFile(ann, hash);
    // Git's pre-push hook uploads them after the advertisement, and `git lfs push` before it.
    if (scheme === "http") expect(await ann(work, "lfs push @/r main")).toMatchObject(ok);
    expect(await ann(work, "push @/r main")).toMatchObject(ok);
    const clone = tempDir();
    expect(await ann(clone, "clone @/r .")).toMatchObject(ok);
    expect(git(clone, ["rev-parse", "HEAD"])).toBe(git(work, ["rev-parse", "HEAD"]));
    expect(readFileSync(`${clone}/a.bin`).equals(content)).toBe(true);
    const other = workTreeWith({ b: "1" }, hash === "sha1" ? "sha256" : "sha1");
    expect((await ann(other, "push @/r main:other")).status).not.toBe(0);
  });

  test.runIf(hasLfs)("of first pushes in two hashes, one wins", async () => {
    const server = await startGuarded(await locate(), OPEN);
    const ann = server.as("ann", "http", await server.token("ann", "*", "--write"));
    const { work } = await withLargeFile(ann, "sha256");
    expect(await ann(work, "lfs push @/r main")).toMatchObject(ok);
    const rivals = [work, workTreeWith({ b: "1" })];
    const pushes = await Promise.all(rivals.map((path, n) => ann(path, `push --no-verify @/r main:b${n}`)));
    const winners = rivals.filter((_, n) => pushes[n].status === 0);
    const clone = tempDir();
    expect(await ann(clone, "clone @/r .")).toMatchObject(ok);
    expect(winners.map((path) => git(path, ["rev-parse", "HEAD"]))).toEqual([
      git(clone, ["rev-parse", "HEAD"]),
    ]);
  });
});

test.runIf(hasLfs && gitSince("2.45"))("a reftable repository takes the hash too", async () => {
  const root = tempDir();
  const { url } = await startServe([root, "--allow-push", "--create"], {
    env: { GIT_DEFAULT_REF_FORMAT: "reftable" },
  });
  const env = withLfs();
  const client = (cwd, line) => gitAsync(cwd, line.split(" "), { env });
  const { work } = await withLargeFile(client, "sha256");
  await client(work, `push ${url}/r main`);
  const path = `${root}/r.git`;
  expect(git(path, ["rev-parse", "--show-ref-format", "HEAD"])).toBe(
    `reftable\n${git(work, ["rev-parse", "HEAD"])}`,
  );
  expect(readFileSync(`${path}/config`, "utf8")).not.toContain("packwire");
  expectSound(path);
});

test.for(locationsWith(postgres))(
  "a push is refused if its store's hash is settled otherwise as it starts, in %s",
  async ([, locate]) => {
    const { host, hooks: hooksOf, close } = await openHost(await locate());
    const hooks = await hooksOf({ create: true });
    await (await host.create("r", { provisional: "hash" })).close();
    let lookups = 0;
    async function repository(context) {
      const store = await hooks.repository(context);
      if (++lookups === 2) await host.settleHash("r", "sha256");
      return store;
    }
    const { url } = await serve(
      createNodeHandler(createServer({ ...hooks, repository, authorize: () => true })),
    );
    onTestFinished(() => hooks.close().then(close));
    expect((await runGit(workTreeWith({ a: "1" }), ["push", `${url}/r`, "main"])).status).not.toBe(0);
    const work = workTreeWith({ b: "1" }, "sha256");
    await gitAsync(work, ["push", `${url}/r`, "main"]);
    expect((await gitAsync(work, ["ls-remote", `${url}/r`, "main"])).stdout).toContain(
      git(work, ["rev-parse", "main"]),
    );
  },
);

test("a repository that somebody made keeps its HEAD, as in git", async () => {
  const { url, path } = await host({ create: true }, { empty: true });
  await gitAsync(workTreeWith({ a: "1" }), ["push", url, "main:topic"]);
  expect(git(path, ["symbolic-ref", "HEAD"])).toBe("refs/heads/main");
});

test("a first push that is refused leaves the choice to the next", async () => {
  const { base, root } = await host({ create: true, update: (_, { name }) => name !== "refs/heads/main" });
  const work = workTreeWith({ a: "1" });
  expect((await runGit(work, ["push", `${base}/new`, "main"])).status).toBe(1);
  await gitAsync(work, ["push", `${base}/new`, "main:topic"]);
  expect(git(`${root}/new.git`, ["symbolic-ref", "HEAD"])).toBe("refs/heads/topic");
});
