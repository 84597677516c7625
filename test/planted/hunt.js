import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { makeRepository } from "./repository.js";
import { startPlantedServer } from "./server/server.js";

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export const shellLine = (...words) => words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");

/** Runs `packwire` in a scratch directory. Its temporary files lie deep in there, so that an escape lands there too. */
export function runPackwire(scratch, args) {
  const deep = `${scratch}/1/2/3/4/5/6/7/8`;
  mkdirSync(deep, { recursive: true });
  const env = { ...process.env, TMPDIR: deep, HOME: deep, NODE_EXTRA_CA_CERTS: undefined };
  const command = [pathOf("../../packages/cli/bin/packwire.cjs"), ...args];
  return new Promise((resolve, reject) => {
    execFile(process.execPath, command, { cwd: scratch, env, maxBuffer: 2 ** 28 }, (error, stdout) => {
      if (error && (error.code !== 1 || stdout === "")) reject(error);
      else resolve({ isClean: !error, stdout });
    });
  });
}

export async function inScratch(work) {
  const scratch = mkdtempSync(`${tmpdir()}/packwire-fuzzed-`);
  try {
    return await work(scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Gives `work` the arguments that aim `fuzz` at the server with a bug, and at git with the same repository. */
export const server = (bug) => async (scratch, work) => {
  const root = mkdtempSync(`${scratch}/served-`);
  await makeRepository(`${root}/planted.git`);
  cpSync(`${root}/planted.git`, `${root}/reference.git`, { recursive: true });
  const planted = await startPlantedServer(`${root}/planted.git`, bug);
  const reference = `git upload-pack ${shellLine(`${root}/reference.git`)}`;
  try {
    return await work(["--push", "--against", reference, planted.url]);
  } finally {
    await planted.close();
  }
};

/** Likewise for the client with a bug, or with `none`. */
export const client = (name) => (scratch, work) =>
  work(["--client", `${shellLine(process.execPath, pathOf("client/clone.js"), name, scratch)} {url} {dir}`]);

/**
 * Fuzzes a subject up to its first finding. That is put down to the bug only if its replay shows it again, and does
 * not on `sound`, the same subject without the bug. The seconds include shrinking.
 */
export function hunt(subject, sound, { seed, runs, time, timeout }) {
  const patience = timeout ? [`--timeout=${timeout}`] : [];
  return inScratch(async (scratch) => {
    const fuzz = (flags) => (target) => runPackwire(scratch, ["fuzz", ...patience, ...flags, ...target]);
    const start = performance.now();
    const { stdout } = await subject(
      scratch,
      fuzz(["--json", `--seed=${seed}`, `--runs=${runs}`, `--time=${time}`]),
    );
    const seconds = (performance.now() - start) / 1000;
    const report = JSON.parse(stdout);
    const [finding] = report.findings;
    const replays = async (on) => !(await on(scratch, fuzz(["--replay", finding.file]))).isClean;
    const isFound = Boolean(finding) && (await replays(subject)) && !(await replays(sound));
    return { isFound, finding, seconds, exchanges: report.runs };
  });
}
