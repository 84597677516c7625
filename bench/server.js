// Puts `packwire serve` under load from real git.

import { once } from "node:events";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { get, request } from "node:http";
import { tmpdir } from "node:os";
import { parseArgs } from "node:util";
import { measure } from "./measure.js";
import { untilIdle, withServer } from "./serving.js";
import { cloneRequest, git, prepareSource } from "./sources.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { clones: { type: "string", default: "50" } },
});
const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
const source = prepareSource(`${scratch}/source.git`, positionals[0]);
git(scratch, ["init", "-q", "--bare", "small.git"]);

function startClone(url) {
  const headers = { "content-type": "application/x-git-upload-pack-request", "git-protocol": "version=2" };
  return once(
    request(`${url}/source.git/git-upload-pack`, { method: "POST", headers }).end(cloneRequest(source)),
    "response",
  );
}

async function takeClone(url) {
  const [response] = await startClone(url);
  let bytes = 0;
  for await (const chunk of response) bytes += chunk.length;
  if (bytes < statSync(source.pack).size / 2) throw new Error("the server sent no whole pack");
}

/** The longest that a small request waits while something else is going on, in milliseconds. */
async function slowestAnswer(url, work) {
  let working = true;
  const done = work.finally(() => {
    working = false;
  });
  let slowest = 0;
  while (working) {
    const start = performance.now();
    const [response] = await once(get(`${url}/small.git/info/refs?service=git-upload-pack`), "response");
    await once(response.resume(), "end");
    slowest = Math.max(slowest, performance.now() - start);
    await new Promise((resume) => setTimeout(resume, 20));
  }
  await done;
  return Math.round(slowest);
}

const runGit = (...args) => measure(["git", ...args], mkdtempSync(`${scratch}/run-`));

try {
  console.log(source.summary);
  await withServer([scratch], async (url) => {
    const building = await slowestAnswer(url, takeClone(url));
    const indexing = await slowestAnswer(
      url,
      runGit("-C", source.path, "push", "-q", "--mirror", `${url}/pushed.git`),
    );
    const packing = await slowestAnswer(url, untilIdle(url));
    console.log(
      `The slowest small request: ${building} ms beside a clone, ${indexing} beside a push, ${packing} beside upkeep`,
    );
  });
  await withServer([scratch], async (url, memory) => {
    await takeClone(url);
    const before = memory("VmRSS");
    const [response] = await startClone(url);
    await new Promise((resume) => setTimeout(resume, 8000));
    console.log(`A reader that stalls: the server goes from ${before} to ${memory("VmRSS")} MiB`);
    response.destroy();
  });
  await withServer([scratch], async (url, memory) => {
    await Promise.all(
      Array.from({ length: Number(values.clones) }, () =>
        runGit("clone", "-q", "--bare", `${url}/source.git`, "out"),
      ),
    );
    console.log(`${values.clones} clones at once all succeed: the server peaks at ${memory("VmHWM")} MiB`);
  });
} finally {
  rmSync(scratch, { recursive: true });
}
