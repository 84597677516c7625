// What a forge's pages ask for, as calls on an open repository, against spawning the current git:
//
//     node bench/forge.js [<repository>] [--only <case>]... [--runs <n>]

import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { parseArgs, promisify } from "node:util";
import { gunzipSync } from "node:zlib";
import { concatBytes } from "@packwire/bytes";
import { mergeCommits } from "@packwire/diff";
import { Repository } from "packwire";
import { NO_SETTINGS } from "./ageing/site.js";
import { busiestFile } from "./everyday/calls.js";
import { CURRENT_BIN, inTurns } from "./measure.js";
import { git, prepareSource } from "./sources.js";

async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

const digest = (bytes) => createHash("sha256").update(bytes).digest("hex");
const sortedLines = (text) => String(text).trim().split("\n").sort().join("\n");
const ids = (commits) => commits.map(({ id }) => `${id}\n`).join("");

/** For each case: git's arguments, the call, and how to bring the two results into one form. */
function casesFor(path) {
  const file = busiestFile(path);
  const blob = git(path, ["rev-parse", `HEAD:${file}`]);
  const merges = git(path, ["log", "-100", "--min-parents=2", "--max-parents=2", "--format=%P"]).split("\n");
  const size = (pair) =>
    Math.min(...git(path, ["rev-list", "--left-right", "--count", pair.replace(" ", "...")]).split("\t"));
  const [ours, theirs] = merges
    .map((pair) => [pair, size(pair)])
    .sort((a, b) => b[1] - a[1])[0][0]
    .split(" ");
  const archive = (format, unpack) => ({
    args: ["archive", `--format=${format}`, "HEAD"],
    call: (repository) => all(repository.archive("HEAD", { format })),
    forms: unpack && [(bytes) => digest(unpack(bytes)), (chunks) => digest(unpack(concatBytes(chunks)))],
  });
  return {
    blame: {
      args: ["blame", "--incremental", "HEAD", "--", file],
      call: (repository) => all(repository.blame(file)),
      forms: [
        (text) =>
          sortedLines(
            String(text)
              .match(/^\w{40,64} \d+ \d+ \d+$/gm)
              .join("\n"),
          ),
        (hunks) =>
          sortedLines(
            hunks.map(({ id, sourceLine, line, count }) => `${id} ${sourceLine} ${line} ${count}`).join("\n"),
          ),
      ],
    },
    "last-modified": {
      args: ["last-modified", "HEAD"],
      call: (repository) => all(repository.lastModified()),
      forms: [
        (text) => sortedLines(String(text).replace(/^\^/gm, "")),
        (entries) => sortedLines(entries.map(({ id, path }) => `${id}\t${path}`).join("\n")),
      ],
    },
    tar: archive("tar", (bytes) => bytes),
    "tar.gz": archive("tar.gz", gunzipSync),
    zip: archive("zip"),
    "merge-tree": {
      args: ["merge-tree", "--write-tree", ours, theirs],
      call: ({ store }) => mergeCommits(store, ours, theirs, { labels: { ours, theirs } }),
      forms: [(text) => String(text).split("\n")[0], ({ tree }) => tree],
    },
    follow: {
      args: ["log", "--follow", "--format=%H", "--", file],
      call: (repository) => all(repository.fileHistory(file)),
      forms: [String, ids],
    },
    "find-object": {
      args: ["log", `--find-object=${blob}`, "--format=%H"],
      call: (repository) => all(repository.findObject(blob)),
      forms: [String, ids],
    },
  };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string", multiple: true }, runs: { type: "string", default: "5" } },
});
const program = `${CURRENT_BIN}/git`;
if (!existsSync(program)) throw new Error("this needs the current git, which .ci/run installs");
const env = { ...process.env, ...NO_SETTINGS };
const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
try {
  const { path, summary } = prepareSource(`${scratch}/source.git`, positionals[0]);
  git(path, ["commit-graph", "write", "--reachable", "--changed-paths"]);
  console.log(`${summary}; Node ${process.versions.node}`);
  const repository = await Repository.open(path, { env });
  for (const [name, { args, call, forms }] of Object.entries(casesFor(path))) {
    if (values.only && !values.only.includes(name)) continue;
    const jobs = {
      // A merge with conflicts has status 1.
      git: () =>
        promisify(execFile)(program, args, { cwd: path, env, encoding: "buffer", maxBuffer: 2 ** 30 }).catch(
          (error) => (error.code === 1 ? error : Promise.reject(error)),
        ),
      packwire: () => call(repository),
    };
    if (forms && forms[0]((await jobs.git()).stdout) !== forms[1](await jobs.packwire()))
      throw new Error(`${name}: the result is not git's`);
    const timed = Object.fromEntries(
      Object.entries(jobs).map(([tool, job]) => [tool, async () => void (await job())]),
    );
    const { git: theirs, packwire: ours } = await inTurns({ runs: Number(values.runs), warmUps: 1 }, () => ({
      jobs: timed,
    }));
    console.log(
      `${name}: ${ours.time.toFixed(1)} ms, ${(ours.time / theirs.time).toFixed(2)}× git's ${theirs.time.toFixed(1)}`,
    );
  }
  await repository.close();
} finally {
  rmSync(scratch, { recursive: true });
}
