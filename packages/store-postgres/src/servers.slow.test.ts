import { describe, expect, onTestFinished, test, vi } from "vitest";
import { addCommits, expectSound, refsOf } from "../../../test/support/commits.ts";
import { startPackwire } from "../../../test/support/daemons.ts";
import { copyOf, git, gitAsync, packwire, runGit } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { hasPostgres, hostIn, mirrorOf, usePostgres } from "../../../test/support/postgres-hosting.ts";

const server = usePostgres();

async function twoServers() {
  const database = await server.createDatabase();
  await packwire(".", ["postgres", database.url, "create", "r.git", "-b", "main"]);
  const servers = await Promise.all(
    [1, 2].map(() =>
      startPackwire(`--postgres=${database.url}`, ["--http", "0", "--allow-push", "--no-relations"]),
    ),
  );
  onTestFinished(() => Promise.all(servers.map((one) => one.close("SIGKILL"))));
  const source = copyOf(ordinaryHistory());
  await gitAsync(source, ["push", "-q", "--mirror", `${servers[0].http}/r.git`]);
  return { ...database, servers, source, urls: servers.map(({ http }) => `${http}/r.git`) };
}

describe.skipIf(!hasPostgres)("two servers on one database", () => {
  test("a push to one is cloned from the other, and of 20 racing pushes one wins", async () => {
    const { source, urls, sql } = await twoServers();
    expect(refsOf(await mirrorOf(urls[1]))).toBe(refsOf(source));
    const ids = Array.from({ length: 20 }, (_, index) =>
      addCommits(source, `refs/heads/race${index}`, 1, "main"),
    );
    const results = await Promise.all(
      ids.map((id, index) => runGit(source, ["push", urls[index % 2], `${id}:refs/heads/main`])),
    );
    const winners = ids.filter((_, index) => results[index].status === 0);
    expect(winners).toHaveLength(1);
    for (const url of urls) expect(git(await mirrorOf(url), ["rev-parse", "main"])).toBe(winners[0]);
    expect(await sql("select from packwire.packs")).toHaveLength(2);
  });

  test.each([
    ["the server is killed", "chunks"],
    ["the server is killed", "reflogs"],
    ["the database crashes", "chunks"],
    ["the database crashes", "repository_packs"],
    ["the database crashes", "reflogs"],
  ])("when %s while a push writes %s, no ref of it moves and nothing else is lost", async (event, table) => {
    const { source, urls, servers, pool, sql, url } = await twoServers();
    const acknowledged = refsOf(source);
    addCommits(source, "refs/heads/main", 3);
    addCommits(source, "refs/heads/second", 1, "main");
    // A lock holds the push at the chosen write.
    const blocker = (await pool.connect()).on("error", () => {});
    await blocker.query(`begin; lock packwire.${table} in exclusive mode`);
    const pushing = runGit(source, ["push", urls[0], "main", "second"]);
    await vi.waitFor(
      async () => expect(await sql("select from pg_locks where not granted")).toHaveLength(1),
      30_000,
    );
    await (event.includes("server") ? servers[0].close("SIGKILL") : server.crash().then(server.start));
    blocker.release(true);
    expect((await pushing).status).not.toBe(0);

    await packwire(".", ["postgres", url, "sweep", "--older-than", "0"]);
    expect(refsOf(await mirrorOf(urls[1]))).toBe(acknowledged);
    await gitAsync(source, ["push", "-q", urls[Number(event.includes("server"))], "main", "second"]);
    const copy = await mirrorOf(urls[1]);
    expect(refsOf(copy)).toBe(refsOf(source));
    expectSound(copy);
  });
});

test.skipIf(!hasPostgres)("a name that a program ended with .git is not taken for another", async () => {
  const { host, url } = await hostIn(server);
  for (const name of ["q", "q.git"]) await (await host.create(name)).close();
  await packwire(".", ["repos", url, "delete", "q.git"]);
  expect(await host.list()).toEqual(["q"]);
});
