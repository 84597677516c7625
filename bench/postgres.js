// Pushes a history to `packwire serve` and clones it back with real git, on a directory and on PostgreSQL.

import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { startPostgres } from "../test/support/postgres.js";
import { measure, median } from "./measure.js";
import { PACKWIRE, withServer } from "./serving.js";
import { git, prepareSource } from "./sources.js";

const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
const source = prepareSource(`${scratch}/source.git`, process.argv[2]);
const postgres = await startPostgres();
const timeGit = async (...args) => (await measure(["git", ...args], mkdtempSync(`${scratch}/run-`))).seconds;

try {
  const times = { directory: { push: [], clone: [] }, postgres: { push: [], clone: [] } };
  const databases = [];
  for (let run = 0; run < 3; run++) {
    databases.unshift(await postgres.createDatabase());
    const places = {
      directory: [mkdtempSync(`${scratch}/root-`)],
      postgres: ["--postgres", databases[0].url, "--no-relations"],
    };
    for (const [kind, place] of Object.entries(places)) {
      await withServer(place, async (url) =>
        times[kind].push.push(await timeGit("-C", source.path, "push", "-q", "--mirror", `${url}/r.git`)),
      );
      // A new server, which has nothing cached.
      await withServer(place, async (url) =>
        times[kind].clone.push(await timeGit("clone", "-q", "--bare", `${url}/r.git`, "out")),
      );
    }
  }
  console.log(source.summary);
  for (const job of ["push", "clone"]) {
    const [directory, stored] = [median(times.directory[job]), median(times.postgres[job])];
    console.log(
      `A ${job}: ${stored.toFixed(2)} s, ${(stored / directory).toFixed(2)}× the directory store's`,
    );
  }
  const [{ url, sql }] = databases;
  const packed = statSync(source.pack).size + statSync(source.pack.replace(/pack$/, "idx")).size;
  async function space(...tables) {
    const [{ sum }] = await sql(
      "select sum(pg_total_relation_size('packwire.' || name)) from unnest($1::text[]) name",
      tables,
    );
    return `${(sum / 2 ** 20).toFixed(1)} MiB, ${(sum / packed).toFixed(2)}× git's pack and index`;
  }
  console.log(`Object data: ${await space("stored_files", "chunks", "packs", "repository_packs")}`);
  const { seconds } = await measure(
    [process.execPath, PACKWIRE, "postgres", url, "update-relations"],
    scratch,
  );
  console.log(
    `The SQL relations: ${seconds.toFixed(1)} s, ${await space("stored_commits", "pack_commits", "stored_trees")}`,
  );
  const start = performance.now();
  const [{ count, bytes }] = await sql(
    "select count(*), sum(length(packwire.read_object('r', id))) as bytes from (select id from packwire.files('r', $1) where type = 'blob' limit 100) f",
    git(source.path, ["rev-parse", "HEAD"]),
  );
  console.log(
    `Listing HEAD, and reading ${count} files of ${bytes} bytes in SQL: ${((performance.now() - start) / 1000).toFixed(2)} s`,
  );
} finally {
  await postgres.close();
  rmSync(scratch, { recursive: true });
}
