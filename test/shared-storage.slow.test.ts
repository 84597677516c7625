// The command, with real git, on the locations that several servers can share.

import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { hasMinio, useMinio } from "./support/buckets.ts";
import { addCommits, commitFiles, expectSound, refsOf, workTreeWith } from "./support/commits.ts";
import { git, gitAsync, packwire, runGit, runPackwire } from "./support/git.ts";
import { hasLfs, withLfs } from "./support/guarded-server.ts";
import { ordinaryHistory } from "./support/histories.ts";
import { failure, oneWriteASecond } from "./support/minio.js";
import { mirrorOf } from "./support/postgres-hosting.ts";
import { startServe } from "./support/serving.ts";
import { tempDir } from "./support/temp.ts";

const minio = useMinio();
const locations = {
  ...(hasMinio && { s3: async (isWatched) => (isWatched ? minio.place() : minio.direct()) }),
  sqlite: async () => ({ location: `sqlite:${tempDir()}/git.db`, env: {} }),
};
const serveAt = async ({ location, env }, ...flags) =>
  `${(await startServe([location, "--allow-push", "--create", ...flags], { env })).url.replace(/\/$/, "")}/r`;

describe.each(Object.keys(locations))("%s", (kind) => {
  test.each(hashAlgorithms)("two servers are one, through races, a fork and a prune (%s)", async (hash) => {
    const place = await locations[kind]();
    const repos = async (...args) => (await packwire(".", ["repos", place.location, ...args], place)).stdout;
    const urls = [await serveAt(place), await serveAt(place, "--cache-size", "64k")];
    const source = ordinaryHistory(hash);
    await gitAsync(source, ["push", "-q", "--mirror", urls[0]]);
    const work = tempDir();
    await gitAsync(work, ["clone", "-q", "-b", "main", urls[1], "."]);

    const base = git(work, ["rev-parse", "HEAD"]);
    const rivals = [0, 1, 2, 3].map((rival) => {
      git(work, ["reset", "-q", "--hard", base]);
      return commitFiles(work, { secret: randomBytes(70_000 + rival) });
    });
    const race = (target) =>
      Promise.all(
        rivals.map((id, n) => runGit(work, ["push", urls[n % 2], `${id}:refs/heads/${target(n)}`])),
      );
    const winners = (await race(() => "main")).flatMap(({ status }, n) => (status === 0 ? rivals[n] : []));
    expect(winners).toHaveLength(1);
    expect((await race((n) => `own${n}`)).map(({ status }) => status)).toEqual([0, 0, 0, 0]);
    for (const url of urls)
      expect(git(await mirrorOf(url), ["rev-parse", "main", "own3"])).toBe(`${winners[0]}\n${rivals[3]}`);

    await repos("fork", "r", "ann/fork");
    await gitAsync(source, ["push", "-qf", "--mirror", urls[1]]);
    expect(await repos("maintain", "--prune", "now")).toMatch(/^r: .*prune/m);
    const [pruned, fork] = [await mirrorOf(urls[0]), await mirrorOf(urls[1].replace(/r$/, "ann/fork"))];
    expect([refsOf(pruned), git(fork, ["rev-parse", "own0"])]).toEqual([refsOf(source), rivals[0]]);
    for (const path of [pruned, fork]) expectSound(path);
  });

  test.runIf(hasLfs)("large files go up through one server and down through another", async () => {
    const place = await locations[kind](true);
    const [urls, env, content] = [
      [await serveAt(place), await serveAt(place)],
      withLfs(),
      randomBytes(9 * 2 ** 20),
    ];
    const work = workTreeWith({ a: "1" });
    writeFileSync(`${work}/a.bin`, content);
    for (const line of ["add a.bin", "commit -m large", `lfs push ${urls[0]} main`, `push ${urls[0]} main`])
      await gitAsync(work, line.split(" "), { env });
    const [theirs, ours] = [tempDir(), tempDir()];
    await gitAsync(theirs, ["clone", "-q", urls[1], "."], { env });
    await packwire(ours, ["clone", "-q", urls[1], "."], { env });
    for (const clone of [theirs, ours]) expect(readFileSync(`${clone}/a.bin`).equals(content)).toBe(true);
    if (place.log)
      expect(place.log.filter(({ url }) => /\.large\?.*X-Amz-Signature/.test(url))).toHaveLength(2);
  });

  test.each(hashAlgorithms)("plain git needs no server (%s)", async (hash) => {
    const place = await locations[kind]();
    const env = { ...place.env, PATH: `${process.env.PATH}:${process.cwd()}/node_modules/.bin` };
    const [url, work] = [`packwire::${place.location}/project`, workTreeWith({ a: "1" }, hash)];
    await gitAsync(work, ["push", "-q", url, "main"], { env });
    for (const branch of ["x", "y"]) addCommits(work, `refs/heads/${branch}`, branch === "x" ? 1 : 2);
    const pushes = await Promise.all(
      ["x", "y"].map((from) => runGit(work, ["push", url, `${from}:refs/heads/raced`], { env })),
    );
    expect(pushes.filter(({ status }) => status === 0)).toHaveLength(1);
    const [theirs, ours] = [tempDir(), tempDir()];
    await gitAsync(theirs, ["clone", "-q", "--mirror", url, "."], { env });
    await packwire(ours, ["clone", "-q", "--mirror", url, "."], place);
    expect(refsOf(ours)).toBe(refsOf(theirs));
    expect(git(ours, ["rev-parse", "raced"])).toBe(
      git(work, ["rev-parse", pushes[0].status === 0 ? "x" : "y"]),
    );
  });
});

describe.runIf(hasMinio)("in a bucket", () => {
  test("a warm push is four requests, and a look at the refs is one", async () => {
    const place = await minio.place();
    const [url, work] = [await serveAt(place), workTreeWith({ a: "1" })];
    async function requestsOf(...args) {
      place.log.length = 0;
      await gitAsync(work, args);
      return place.log.map(({ method, url }) => `${method} ${/files|repositories|names/.exec(url)}`).sort();
    }
    await requestsOf("push", "-q", url, "main");
    commitFiles(work, { a: "2" });
    expect(await requestsOf("push", "-q", url, "main")).toEqual([
      "GET repositories",
      "GET repositories",
      "PUT files",
      "PUT repositories",
    ]);
    expect(await requestsOf("ls-remote", url)).toEqual(["GET repositories"]);
    expect(await requestsOf("fetch", "-q", url, "main")).toEqual(["GET repositories"]);
  });

  test("where a key takes one write a second, pushes share swaps and all succeed", async () => {
    const limit = oneWriteASecond();
    let isLimited = false;
    const place = await minio.place((request, pass) => (isLimited ? limit(request, pass) : pass()));
    const [urls, work] = [[await serveAt(place), await serveAt(place)], workTreeWith({ a: "1" })];
    await gitAsync(work, ["push", "-q", urls[0], "main"]);
    const ids = Array.from({ length: 12 }, (_, n) => commitFiles(work, { a: `${n} again` }));
    [isLimited, place.log.length] = [true, 0];
    await Promise.all(
      ids.map((id, n) => gitAsync(work, ["push", "-q", urls[n % 2], `${id}:refs/heads/b${n}`])),
    );
    const swaps = place.log.filter(
      ({ method, url, status }) => method === "PUT" && url.includes("/repositories/") && status === 200,
    );
    expect(swaps.length).toBeLessThan(12);
    expect(git(await mirrorOf(urls[1]), ["rev-parse", ...ids.map((_, n) => `b${n}`)])).toBe(ids.join("\n"));
  });

  test("a server that would take pushes does not start where they would be lost", async () => {
    const place = await minio.place(() => failure(501, "NotImplemented"));
    expect(
      await runPackwire(".", ["serve", place.location, "--allow-push", "--http", "0"], place),
    ).toMatchObject({
      status: 128,
      stderr: expect.stringMatching(
        /^fatal: the bucket 'git' at \S+ has no conditional writes, so it would lose pushes\n$/,
      ),
    });
  });
});

test.runIf(hasMinio)("a server that only reads does not start on a bucket that is not there", async () => {
  const { stderr } = await runPackwire(".", ["serve", "s3://absent", "--http", "0"], minio.direct());
  expect(stderr).toContain("NoSuchBucket");
});

test("only a command that would put a repository there makes a database", async () => {
  const directory = tempDir();
  for (const args of [
    "repos sqlite:typo.db list",
    "serve sqlite:typo.db --http 0",
    "ls-remote packwire::sqlite:typo.db/r",
  ])
    expect((await runPackwire(directory, args.split(" "))).stderr).toContain(
      "there is no database 'typo.db'",
    );
  expect(
    (await runPackwire(directory, ["repos", "sqlite://absent/typo.db", "create", "r"])).stderr,
  ).toContain("sqlite:<file>");
  expect(readdirSync(directory)).toEqual([]);
  await packwire(directory, ["repos", "sqlite:git.db", "create", "r"]);
  expect((await packwire(directory, ["repos", "sqlite:git.db", "list"])).stdout).toBe("r\n");
});
