import { spawn } from "node:child_process";
import { once } from "node:events";
import pg from "pg";
import { expect, onTestFinished, test, vi } from "vitest";
import { commitFiles, workTreeWith } from "../../../test/support/commits.ts";
import { available, freePort } from "../../../test/support/daemons.ts";
import { git, gitAsync, packwire } from "../../../test/support/git.ts";
import { hasPostgres, mirrorOf, usePostgres } from "../../../test/support/postgres-hosting.ts";
import { startServe } from "../../../test/support/serving.ts";
import { tempDir } from "../../../test/support/temp.ts";

const PGBOUNCER = "/usr/sbin/pgbouncer";
const server = usePostgres();

/** PgBouncer in transaction mode. Everyone who uses `app` shares one session. */
async function startPooler(store, app) {
  const port = await freePort();
  const entry = (url) =>
    `host=127.0.0.1 port=${new URL(url).port} dbname=${new URL(url).pathname.slice(1)} user=postgres`;
  const config = `[databases]
store = ${entry(store.url)}
app = ${entry(app.url)} pool_size=1 connect_query='set work_mem = 7777'
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
server_round_robin = 1
`;
  // It refuses to run as root, and reads its file before it gives that up.
  const user = process.getuid() === 0 ? ["-u", "nobody"] : [];
  const child = spawn(PGBOUNCER, [...user, `${tempDir({ "pooler.ini": config })}/pooler.ini`], {
    stdio: "ignore",
  });
  const url = `postgres://postgres@127.0.0.1:${port}`;
  const pool = new pg.Pool({ connectionString: `${url}/app` }).on("error", () => {});
  onTestFinished(() => pool.end().then(() => child.kill("SIGKILL") && once(child, "close")));
  await vi.waitFor(() => pool.query("select"), 20_000);
  return { url, pool };
}

const SESSION = `select pg_backend_pid() as pid, current_user, session_user,
  (select json_object_agg(name, setting order by name) from pg_settings where name not like 'plpgsql.%') as settings,
  coalesce(current_setting('app.tenant', true), '') as tenant,
  (select count(*) from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()) as locks,
  (select count(*) from pg_prepared_statements) as statements,
  (select count(*) from pg_cursors where name <> '') as cursors,
  (select count(*) from pg_listening_channels()) as channels,
  (select count(*) from pg_class where relnamespace = pg_my_temp_schema()) as tables,
  (select count(*) from pg_proc where pronamespace = pg_my_temp_schema()) as functions`;

const MESS = `set search_path = leaked; set work_mem = 99; set timezone = 'Asia/Tokyo';
select set_config('app.tenant', 'leaked', false), pg_advisory_lock(1);
prepare leaked as select 1; declare leaked cursor with hold for select 1; listen leaked;
create temp table leaked (); set role pg_monitor;`;

test.runIf(hasPostgres && available("PgBouncer", PGBOUNCER))(
  "behind PgBouncer, pushes and deploys work and leave the session as it was",
  async () => {
    const [store, app] = [await server.createDatabase(), await server.createDatabase()];
    const { url, pool } = await startPooler(store, app);
    const session = async () => (await pool.query(SESSION)).rows[0];
    const before = await session();
    expect(before.settings.work_mem).toBe("7777");
    for (const action of ["create r", "enable-deploy r main"])
      await packwire(".", ["postgres", `${url}/store`, ...action.split(" ")]);
    const served = await startServe([`${url}/store`, "--deploy-to", `${url}/app`, "--allow-push"]);
    const work = workTreeWith({ a: "1" });
    for (const [n, ending, said] of [
      [1, "", "Deployed main"],
      [2, "select 1 / 0", "division by zero"],
      [3, "", "Deployed main"],
    ]) {
      commitFiles(work, {
        [`deploy/migrate/${n}.sql`]: `create table t${n} ()`,
        "deploy/seed.sql": MESS + ending,
      });
      expect((await gitAsync(work, ["push", `${served.url}/r`, "main"])).stderr).toContain(said);
      expect(await session()).toEqual(before);
    }
    expect(await app.sql("select from t1, t2, t3")).toEqual([]);
    expect(git(await mirrorOf(`${served.url}/r`), ["rev-parse", "main"])).toBe(
      git(work, ["rev-parse", "main"]),
    );
  },
);
