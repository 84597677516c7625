import { execFile } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { promisify } from "node:util";
import pg from "pg";
import { listen } from "./http-backend.js";

const INSTALLED = "/usr/lib/postgresql";

/** Where PostgreSQL's server programs are, if they are installed. */
export const POSTGRES_BIN =
  process.env.POSTGRES_BIN ??
  (existsSync(INSTALLED) ? `${INSTALLED}/${Math.max(...readdirSync(INSTALLED))}/bin` : undefined);

/** A server of its own, in a temporary directory and on a free loopback port. */
export async function startPostgres() {
  const directory = mkdtempSync(`${tmpdir()}/packwire-postgres-`);
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  if (user.uid) chownSync(directory, user.uid, user.gid);
  const run = (program, ...args) =>
    promisify(execFile)(`${POSTGRES_BIN}/${program}`, ["-D", `${directory}/data`, ...args], {
      ...user,
      cwd: directory,
    });
  const probe = await listen(() => {});
  const { port } = new URL(probe.url);
  await probe.close();
  const start = () => run("pg_ctl", "start", "-w", "-l", "log", "-o", `-p ${port} -h 127.0.0.1 -k ''`);
  const crash = () => run("pg_ctl", "stop", "-w", "-m", "immediate");
  await run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync");
  await start();

  const pools = [];
  const urlOf = (name) => `postgres://postgres@127.0.0.1:${port}/${name}`;
  const poolFor = (name, max) =>
    pools[
      pools.push(
        new pg.Pool({ connectionString: urlOf(name), max, idleTimeoutMillis: 500 }).on("error", () => {}),
      ) - 1
    ];
  const admin = poolFor("postgres", 1);
  let count = 0;
  return {
    start,
    crash,
    async createDatabase(max = 10) {
      const name = `test${++count}`;
      await admin.query(`create database ${name}`);
      const pool = poolFor(name, max);
      return {
        url: urlOf(name),
        pool,
        sql: async (text, ...values) => (await pool.query(text, values)).rows,
      };
    },
    async close() {
      await Promise.all(pools.map((pool) => pool.end()));
      await crash();
      rmSync(directory, { recursive: true });
    },
  };
}
