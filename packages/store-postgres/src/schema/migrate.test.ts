import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { collectBytes } from "@packwire/bytes";
import { maintainHost } from "@packwire/upkeep";
import pg from "pg";
import { expect, test } from "vitest";
import { commitFiles, expectSound, refsOf } from "../../../../test/support/commits.ts";
import { git, gitAsync } from "../../../../test/support/git.ts";
import { hasPostgres, hostIn, mirrorOf, usePostgres } from "../../../../test/support/postgres-hosting.ts";
import { toArray } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const server = usePostgres();
const LARGE_FILE = "d35c416a85b807e9b5384915d6ebb4a9f7352713efd89857b45a242f473728a9";
/** Each repository was pushed three commits and a tag, was forked, and then had the last commit and the tag taken back. */
const IDS = {
  sha1: [
    "5c06f73913ca95a2801e55ade3794e3523b95fcf",
    "9b871d7ec02c784c6806ca5f9982a36ec6644be5",
    "c18ed36f31326b9a1d277f66e213ac26340b0236",
  ],
  sha256: [
    "8d63426d41f3f0307da27707cc6a3e0207363e7e3ca2d3f2232a4115c743e3e7",
    "969faeb1577c4735664e04ae485b0895c23480beaaa58a94b1509c6b1a86e577",
    "aeeac5dcb26abc37cd315ebf8363721c3dd7ce272074d5deac85fa4aef2db719",
  ],
};

/** From `pg_dump --inserts` of a database that commit 4936f3d wrote. */
async function restoreVersion1() {
  const database = await server.createDatabase();
  const client = new pg.Client(database.url);
  await client.connect();
  await client.query(gunzipSync(readFileSync(`${import.meta.dirname}/version-1.sql.gz`)).toString());
  await client.end();
  expect(await database.sql("select version from packwire.schema_version")).toEqual([{ version: 1 }]);
  return database;
}

test.skipIf(!hasPostgres)(
  "a database of schema 1 opens whole, and takes upkeep, pushes, locks and objects from SQL",
  async () => {
    const { host, base, sql } = await hostIn({ createDatabase: restoreVersion1 });
    async function expectWhole() {
      for (const [hash, [second, third, tag]] of Object.entries(IDS)) {
        const [origin, fork] = [await mirrorOf(`${base}/${hash}`), await mirrorOf(`${base}/${hash}-fork`)];
        expect(git(origin, ["show-ref"])).toBe(`${second} refs/heads/main`);
        expect(git(fork, ["show-ref"])).toBe(`${third} refs/heads/main\n${tag} refs/tags/v1`);
        for (const path of [origin, fork]) expectSound(path);
        const text = "select convert_from(packwire.read_file($1, 'main', 'file'), 'UTF8') as text";
        expect(await sql(text, `${hash}-fork`)).toEqual([{ text: "3\n" }]);
      }
      const { largeFiles } = await host.open("sha1");
      expect(Buffer.from(await collectBytes(largeFiles.stream(LARGE_FILE))).toString()).toBe("large");
    }
    await expectWhole();
    expect(await (await host.open("sha1")).refs.readLog("refs/heads/main")).toHaveLength(4);

    const reports = await toArray(maintainHost(host, { prune: new Date(8.64e15) }));
    expect(reports.map(({ tasks }) => tasks.includes("prune"))).toEqual([true, true, true, true]);
    expect(await (await host.open("sha1")).objects.has(IDS.sha1[1])).toBe(false);
    await expectWhole();

    const clone = tempDir();
    await gitAsync(clone, ["clone", "-q", `${base}/sha256`, "."]);
    commitFiles(clone, { file: "4\n" });
    await gitAsync(clone, ["push", "-q"]);
    expect(refsOf(await mirrorOf(`${base}/sha256`), "refs/heads")).toBe(refsOf(clone, "refs/heads"));

    for (const hash of Object.keys(IDS)) {
      const store = await host.open(hash);
      const [{ id }] = await sql("select packwire.write_object($1, 'blob', 'from SQL') as id", hash);
      await store.refs.update([{ name: "refs/tags/sql", value: { id } }]);
      expect(git(await mirrorOf(`${base}/${hash}`), ["cat-file", "blob", "sql"])).toBe("from SQL");
      const locks = [{ id: "1", path: "file", owner: "ann", lockedAt: "2024-01-01T00:00:00Z" }];
      await store.fileLocks.change((held) => [...held, ...locks]);
      expect(await store.fileLocks.list()).toEqual(locks);
    }
  },
);
