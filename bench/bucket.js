// npm run bench:bucket -- <repository>: `packwire serve` over MinIO, with 30 ms added to each request to it.

import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { backendHost } from "@packwire/store";
import { s3Backend, s3OptionsFrom } from "@packwire/store-s3";
import { Repository } from "packwire";
import { BUCKET, environmentFor, oneWriteASecond, startMinio, startProxy } from "../test/support/minio.js";
import { pushMany } from "./bucket/pushers.js";
import { median } from "./measure.js";
import { PACKWIRE, untilIdle, withServer } from "./serving.js";
import { git, prepareSource } from "./sources.js";

const LATENCY_MS = 30;
const RUNS = 3;
const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
const run = (program, args, options) => promisify(execFile)(program, args, { cwd: scratch, ...options });
const row = (name, value) => console.log(`| ${name} | ${value} |`);

const minio = await startMinio();
let limit = (_, pass) => pass();
const proxy = await startProxy(minio.endpoint, (request, pass) =>
  sleep(LATENCY_MS).then(() => limit(request, pass)),
);
const [location, env] = [`s3://${BUCKET}/bench`, environmentFor(proxy.endpoint)];

/** The requests that `work` makes of the bucket. */
async function requestsOf(work) {
  proxy.log.length = 0;
  await work();
  return [...proxy.log];
}

/** The longest chain of requests in which each starts after the last has ended. */
function countRounds(requests) {
  let [rounds, end] = [0, 0];
  for (const request of requests.toSorted((a, b) => a.end - b.end))
    if (request.start >= end) [rounds, end] = [rounds + 1, request.end];
  return rounds;
}

async function timeClone(url) {
  const start = performance.now();
  await run("git", ["clone", "-q", "--bare", url, "clone.git"]);
  const seconds = (performance.now() - start) / 1000;
  rmSync(`${scratch}/clone.git`, { recursive: true });
  return seconds;
}

async function smallRequests(base) {
  const [url, cwd] = [`${base}/r`, `${scratch}/work`];
  await run("git", ["clone", "-q", url, cwd]);
  const push = () => {
    git(cwd, ["rm", "-q", git(cwd, ["ls-files"]).split("\n")[0]]);
    git(cwd, ["commit", "-qm", "Remove a file"]);
    return run("git", ["push", "-q", url, "HEAD:refs/heads/bench"], { cwd }).then(() => untilIdle(base));
  };
  await push();
  const requests = await requestsOf(push);
  row("A small push, warm", `${requests.length} requests in ${countRounds(requests)} rounds`);
  row("ls-remote, warm", (await requestsOf(() => run("git", ["ls-remote", url]))).length);
  row(
    "A fetch that is up to date, warm",
    (await requestsOf(() => run("git", ["fetch", "-q", url, "bench"], { cwd }))).length,
  );
}

async function manyPushes(base, hash) {
  for (const [name, rule, each] of [
    ["Small pushes, 32 at a time", limit, 60],
    ["The same where a key takes one write a second", oneWriteASecond(), 8],
  ]) {
    limit = rule;
    let result;
    const requests = await requestsOf(async () => {
      result = await pushMany(`${base}/many${each}`, hash, 32, each);
    });
    const swaps = requests.filter(
      ({ method, url, status }) => method === "PUT" && url.includes("/repositories/") && status === 200,
    );
    row(
      name,
      `${Math.round(result.perSecond)} a second; ${result.failed} of ${32 * (each + 1)} failed; ${swaps.length} swaps`,
    );
    await untilIdle(base);
  }
  limit = (_, pass) => pass();
}

async function clones(directory) {
  const times = [];
  for (let round = 0; round < RUNS; round++) {
    const twice = (place, env) =>
      withServer(
        [place],
        async (base) => times.push([await timeClone(`${base}/r`), await timeClone(`${base}/r`)]),
        env,
      );
    await twice(directory);
    await twice(location, env);
  }
  for (const [index, name] of ["cold", "warm"].entries()) {
    const [near, far] = [0, 1].map((side) =>
      median(times.filter((_, at) => at % 2 === side).map((pair) => pair[index])),
    );
    row(`A clone, ${name}`, `${far.toFixed(2)} s, ${(far / near).toFixed(2)}× the directory store's`);
  }
}

async function oneFile(source) {
  const paths = git(source.path, ["ls-tree", "-r", "--name-only", "HEAD"]).split("\n");
  const sizes = [];
  for (const part of [0.1, 0.3, 0.5, 0.7, 0.9]) {
    const requests = await requestsOf(async () => {
      const repository = await Repository.from(
        await backendHost(s3Backend(s3OptionsFrom(location, env))).open("r"),
      );
      await repository.read(`HEAD:${paths[Math.floor(paths.length * part)]}`, "blob");
      await repository.close();
    });
    sizes.push([requests.reduce((sum, { bytes }) => sum + bytes, 0), requests.length]);
  }
  const [bytes, count] = sizes.sort(([a], [b]) => b - a)[0];
  row("One file at HEAD, cold: the most of five", `${Math.round(bytes / 1024)} KiB in ${count} requests`);
}

try {
  const source = prepareSource(`${scratch}/source.git`, process.argv[2]);
  const directory = `${scratch}/directory`;
  mkdirSync(directory);
  console.log(`${source.summary}\n\n| Case | Result |\n|---|---|`);
  for (const place of [directory, location]) {
    await withServer(
      [place, "--no-upkeep"],
      (base) => run("git", ["push", "-q", "--mirror", `${base}/r`], { cwd: source.path }),
      env,
    );
    await run(process.execPath, [PACKWIRE, "repos", place, "maintain"], { env: { ...process.env, ...env } });
  }
  await oneFile(source);
  await clones(directory);
  await withServer([location], (base) => smallRequests(base).then(() => manyPushes(base, source.hash)), env);
} finally {
  proxy.close();
  await minio.close();
  rmSync(scratch, { recursive: true, force: true });
}
