// Makes the tables of docs/conformance.md, on loopback. PYTHON names a Python that has dulwich.
// Words narrow it to the rows that have them all.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import isomorphicGit from "isomorphic-git";
import { inScratch, runPackwire, shellLine } from "../test/planted/hunt.js";
import { startGitServer, useReferenceGit } from "../test/planted/reference.js";
import { makeRepository } from "../test/planted/repository.js";
import { startPlantedServer } from "../test/planted/server/server.js";
import { git } from "./sources.js";

const words = process.argv.slice(2);
const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const PYTHON = process.env.PYTHON ?? "python3";
const FUZZ = ["fuzz", "--json", "--keep-going", "--seed=1", "--time=180"];

async function startDulwich(path, over) {
  const child = spawn(PYTHON, [pathOf("conformance/dulwich-serve.py"), path, over], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const [line] = await once(child.stdout, "data");
  return { url: String(line).trim(), close: () => child.kill() };
}

const PROGRAMS = [
  { name: useReferenceGit().replace("version ", ""), serve: startGitServer, clone: ["git", "clone"] },
  {
    name: "packwire",
    serve: (path, over) => startPlantedServer(path, { over }),
    clone: [process.execPath, pathOf("../packages/cli/bin/packwire.cjs"), "clone"],
  },
  {
    name: `isomorphic-git ${isomorphicGit.version()}`,
    clone: [process.execPath, pathOf("conformance/isomorphic-clone.js")],
  },
];
const dulwich = spawnSync(PYTHON, ["-c", "import dulwich; print(*dulwich.__version__, sep='.', end='')"]);
if (dulwich.status === 0) {
  const clone = [PYTHON, pathOf("conformance/dulwich-clone.py")];
  PROGRAMS.push({ name: `dulwich ${dulwich.stdout}`, serve: startDulwich, clone });
} else {
  console.warn(`Leaving out dulwich, which ${PYTHON} does not have.`);
}

/** Prints a row's counts, and then what failed. */
async function measure(row, conform, fuzz) {
  if (!words.every((word) => row.split(/,? /).includes(word))) return;
  const results = (await inScratch(conform)).stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const { runs, findings } = JSON.parse((await inScratch(fuzz)).stdout);
  const having = (status) => results.filter((result) => result.status === status);
  const counts = ["pass", "fail", "skip"].map((status) => having(status).length);
  console.log(`| ${[row, ...counts, runs, findings.length].join(" | ")} |`);
  for (const { id, detail } of having("fail")) console.warn(`    ${id}: ${JSON.stringify(detail)}`);
  for (const { kind, detail, count, exchange } of findings)
    console.warn([`    ${kind} (${count}×): ${JSON.stringify(detail)}`, ...exchange].join("\n        "));
}

/** Serves a copy of one repository with each, for as long as `work` takes with their URLs. */
async function withServers(scratch, over, starters, work) {
  const source = `${scratch}/source.git`;
  await makeRepository(source);
  git(source, ["tag", "-a", "-m", "At a tip", "v2", "main"]);
  const servers = [];
  try {
    for (const [index, start] of starters.entries()) {
      cpSync(source, `${scratch}/${index}.git`, { recursive: true });
      servers.push(await start(`${scratch}/${index}.git`, over));
    }
    return await work(...servers.map(({ url }) => url));
  } finally {
    await Promise.all(servers.map((server) => server.close()));
  }
}

console.log(
  "| Program | Passed | Failed | Skipped | Exchanges | Findings |\n| --- | --- | --- | --- | --- | --- |",
);
for (const { name, serve } of PROGRAMS.filter(({ serve }) => serve)) {
  for (const over of ["http", "git"]) {
    const flags = ["--push", "--timeout=5"];
    await measure(
      `${name}, server, ${over}://`,
      (scratch) =>
        withServers(scratch, over, [serve], (url) =>
          runPackwire(scratch, ["conform", "--json", ...flags, url]),
        ),
      (scratch) =>
        withServers(scratch, over, [serve, startGitServer], (url, reference) =>
          runPackwire(scratch, [...FUZZ, "--runs=300", ...flags, "--against", reference, url]),
        ),
    );
  }
}
for (const { name, clone } of PROGRAMS) {
  const flags = ["--client", `${shellLine(...clone)} {url} {dir}`];
  await measure(
    `${name}, client`,
    (scratch) => runPackwire(scratch, ["conform", "--json", ...flags]),
    (scratch) => runPackwire(scratch, [...FUZZ, "--runs=100", ...flags]),
  );
}
