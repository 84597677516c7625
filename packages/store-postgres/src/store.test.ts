import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { hashAlgorithms } from "@packwire/oid";
import { PostgresHost, postgresHooks } from "@packwire/store-postgres";
import { hostSuite, storeSuite } from "@packwire/testkit";
import { createNodeHandler } from "@packwire/transport-http/node";
import { createServer } from "packwire/node";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { addCommits, commitFiles, expectSound, refsOf, workTreeWith } from "../../../test/support/commits.ts";
import { generateHistory } from "../../../test/support/generate.js";
import {
  copyOf,
  git,
  gitAsync,
  gitInit,
  gitLines,
  objectsOf,
  writeObject,
} from "../../../test/support/git.ts";
import { oddHistory, ordinaryHistory, writeCommit, writeTree } from "../../../test/support/histories.ts";
import { hasPostgres, hostIn, mirrorOf, usePostgres } from "../../../test/support/postgres-hosting.ts";
import { expectBytes, expectFailure } from "../../../test/support/properties.ts";
import { serve } from "../../../test/support/servers.ts";

const server = usePostgres();

describe.skipIf(!hasPostgres)("the store suite", () => {
  let host = null;
  let count = 0;
  beforeAll(async () => {
    host = await PostgresHost.connect((await server.createDatabase(2)).pool);
  });
  afterAll(() => host.close());
  for (const { name, run } of storeSuite((hash) => host.create(`r${++count}`, { hash }))) test(name, run);
});

describe.skipIf(!hasPostgres)("the host suite", () => {
  const create = async () =>
    PostgresHost.connect((await server.createDatabase(3)).pool, { relations: false });
  for (const { name, run } of hostSuite(create)) test(name, run);
});

describe.skipIf(!hasPostgres).each(hashAlgorithms)("%s", (hash) => {
  test("SQL sees what git sees, odd objects and all", async () => {
    const { host, base, sql } = await hostIn(server);
    for (const [name, source] of [
      ["odd", oddHistory(hash)],
      ["it's ordinary", ordinaryHistory(hash)],
    ]) {
      await gitAsync(source, ["push", "-q", "--mirror", `${base}/${encodeURIComponent(name)}`]);
      expect(refsOf(await mirrorOf(`${base}/${encodeURIComponent(name)}.git`))).toBe(refsOf(source));
      await host.updateRelations();
      const commits = await sql(
        "select concat_ws(' ', id, tree, array_to_string(parents, ' ')) as line from packwire.commits where repository = $1 order by id",
        name,
      );
      expect(commits.map(({ line }) => line)).toEqual(
        gitLines(source, ["log", "--all", "--format=%H %T %P"]).sort(),
      );
      const files = await sql(
        "select concat(mode, ' ', type, ' ', id, E'\\t', path) as line from packwire.files($1, 'main')",
        name,
      );
      expect(files.map(({ line }) => line).sort()).toEqual(
        git(source, ["ls-tree", "-rz", "main"]).toWellFormed().split("\0").slice(0, -1).sort(),
      );
      for (const { id, content } of objectsOf(source))
        expectBytes((await sql("select packwire.read_object($1, $2) as bytes", name, id))[0].bytes, content);
    }
    expect(
      await sql(
        "select name, target from packwire.refs where repository = 'odd' and name ~ 'HEAD|raw' order by 1",
      ),
    ).toEqual([
      { name: "HEAD", target: "refs/heads/main" },
      { name: "refs/heads/raw\\377", target: null },
    ]);
    expect(
      await sql(
        "select convert_from(packwire.read_file('odd', 'HEAD', 'lib/deep/leaf'), 'UTF8') as text, packwire.read_file('odd', 'main', 'lib') as none",
      ),
    ).toEqual([{ text: "note\n", none: null }]);
    expect(
      await sql("select author_name, author_time from packwire.commits where author_email = 'b@example.com'"),
    ).toEqual([{ author_name: "Bj\ufffdrn", author_time: new Date(1_650_000_000_000) }]);
  });

  test("a fork copies no object, and outlives its origin, a repack and a sweep", async () => {
    const { host, base, sql } = await hostIn(server);
    const source = copyOf(ordinaryHistory(hash));
    const bytes = async () => (await sql("select sum(length(data))::int as sum from packwire.chunks"))[0].sum;
    await gitAsync(source, ["push", "-q", "--mirror", `${base}/a`]);
    const before = await bytes();
    await (await host.fork("a", "b")).close();
    expect(await bytes()).toBe(before);
    await expectFailure(host.rename("a", "b"), "already-exists");
    await host.rename("b", "c/d");
    await host.delete("a");
    expect(await host.list()).toEqual(["c/d"]);
    for (let push = 0; push < 3; push++) {
      addCommits(source, "refs/heads/main", 2);
      await gitAsync(source, ["push", "-q", `${base}/c/d`, "main"]);
    }
    const reader = await host.open("c/d");
    const tip = (await reader.refs.resolve("HEAD")).id;
    expect(await reader.objects.has(tip)).toBe(true);
    await host.repack("c/d");
    expect([await host.sweep(), await host.sweep({ olderThan: 0 })]).toEqual([0, 4]);
    expect((await reader.objects.read(tip)).type).toBe("commit");
    await reader.close();
    const copy = await mirrorOf(`${base}/c/d`);
    expect(refsOf(copy)).toBe(refsOf(source));
    expectSound(copy);
    await host.updateRelations();
    expect(await sql("select from packwire.commits")).toHaveLength(
      Number(git(source, ["rev-list", "--count", "--all"])),
    );
  });
});

describe.skipIf(!hasPostgres)("the database", () => {
  test("a push and a clone take a few queries, however many objects there are", async () => {
    const { pool, base } = await hostIn(server, { relations: false });
    const source = gitInit("sha1", "--bare");
    git(source, ["fast-import", "--quiet"], { input: generateHistory({ commits: 200, files: 40 }) });
    git(source, ["update-ref", "refs/tags/noise", writeObject(source, "blob", randomBytes(3_000_000))]);
    let uses = 0;
    pool.on("acquire", () => uses++);
    await gitAsync(source, ["push", "-q", "--mirror", `${base}/r`]);
    const other = postgresHooks(await PostgresHost.connect(pool, { relations: false }));
    onTestFinished(other.close);
    expectSound(await mirrorOf(`${(await serve(createNodeHandler(createServer(other)))).url}/r`));
    expect(uses).toBeLessThan(100);
  });

  test("SQL inflates stored, fixed and dynamic blocks", async () => {
    const { sql } = await hostIn(server);
    const text = readFileSync("docs/architecture.md");
    for (const [content, options] of [
      [text, {}],
      [text, { level: 0 }],
      [text, { strategy: 4 }],
      [randomBytes(70_000), {}],
      [Buffer.alloc(70_000), {}],
    ])
      expectBytes(
        (
          await sql("select packwire.inflate($1, $2) as bytes", deflateSync(content, options), content.length)
        )[0].bytes,
        content,
      );
  });

  test("the relations catch up, and take NUL, and a date that no calendar has", async () => {
    const { pool, base, sql } = await hostIn(server, { relations: false });
    const source = gitInit("sha1", "--bare");
    git(source, [
      "update-ref",
      "HEAD",
      writeCommit(source, writeTree(source, []), {
        message: "a\0b",
        author: "A <a> 99999999999999999 +0000",
      }),
    ]);
    await gitAsync(source, ["push", "-q", `${base}/r`, "main"]);
    expect(await sql("select from packwire.commits")).toEqual([]);
    const later = await PostgresHost.connect(pool);
    await vi.waitFor(
      async () =>
        expect(await sql("select message, author_time from packwire.commits")).toEqual([
          { message: "a\ufffdb", author_time: null },
        ]),
      20_000,
    );
    await later.close();
  });

  test("a ref update is announced and logged", async () => {
    const { pool, host, base } = await hostIn(server);
    const listener = await pool.connect();
    onTestFinished(() => listener.release(true));
    await listener.query("listen packwire_refs");
    const [[{ payload }]] = await Promise.all([
      once(listener, "notification"),
      gitAsync(ordinaryHistory(), ["push", "-q", `${base}/r`, "main"]),
    ]);
    const id = git(ordinaryHistory(), ["rev-parse", "main"]);
    expect(JSON.parse(payload)).toEqual({ repository: "r", name: "refs/heads/main", old: null, new: id });
    expect(await (await host.open("r")).refs.readLog("refs/heads/main")).toMatchObject([
      { newId: id, message: "push" },
    ]);
  });

  test("the schema is made once by servers that start together, and a newer one is refused", async () => {
    const { pool, sql } = await server.createDatabase();
    await Promise.all([1, 2, 3].map(() => PostgresHost.connect(pool, { relations: false })));
    expect(await sql("update packwire.schema_version set version = version + 1 returning version")).toEqual([
      { version: 3 },
    ]);
    await expectFailure(PostgresHost.connect(pool), "unsupported", /schema version 3/);
  });

  test("a deploy runs each migration once, in order, and all or nothing", async () => {
    const target = await server.createDatabase();
    const onFile = ({ path, query }) => query("insert into ran values ($1)", path);
    const { host, base, sql } = await hostIn(server, { deploy: { pool: target.pool, onFile } });
    const note = (text) => `insert into ran values ('${text}');`;
    const path = workTreeWith({
      "deploy/migrate/1.sql": `\ufeffcreate table ran (what text, n serial); ${note("1")}`,
      "deploy/migrate/2.sql": note("2"),
      "deploy/handlers/a.sql": note("a"),
      "deploy/handlers/b.js": "",
      "deploy/seed.sql": note("seed"),
    });
    const push = async (files) =>
      commitFiles(path, files) && (await gitAsync(path, ["push", `${base}/r`, "main", "main:other"])).stderr;
    const ran = async () =>
      (await target.sql("with gone as (delete from ran returning *) select what from gone order by n"))
        .map(({ what }) => what)
        .join();
    expect(await push({})).not.toContain("eploy");
    await host.setDeploying("r", "main", true);
    expect(await push({})).toMatch(/remote: Deployed main at \w+: 5 files/);
    expect(await ran()).toBe("1,2,a,deploy/handlers/b.js,seed");
    expect(
      await push({ "deploy/migrate/3.sql": note("3"), "deploy/seed.sql": "commit; select 1 / 0" }),
    ).toContain("failed, and was rolled back: deploy/seed.sql");
    expect(await ran()).toBe("");
    await push({ "deploy/seed.sql": null });
    expect(await ran()).toBe("3,a,deploy/handlers/b.js");
    expect(
      await sql("select status, file_count, error is null as clean from packwire.deploys order by id"),
    ).toEqual([
      { status: "succeeded", file_count: 5, clean: true },
      { status: "failed", file_count: 3, clean: false },
      { status: "succeeded", file_count: 3, clean: true },
    ]);
  });
});
