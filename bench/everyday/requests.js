// Requests to a running server, sent ready-made so that no client's work is timed. None is sent twice.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { inTurns } from "../measure.js";
import { commandRequest, git, packetLine } from "../sources.js";
import { startServers } from "./servers.js";

const WARM_UPS = 3;
const AT_ONCE = 8;
const SETTINGS = {
  "core.fsync": "committed,reference",
  "http.receivepack": "true",
  "uploadpack.allowFilter": "true",
};

const lines = (path, ...args) => git(path, args).split("\n");
const fetchRequest = (source, ...words) => ({
  service: "git-upload-pack",
  body: commandRequest(source, "fetch", [
    "thin-pack",
    "ofs-delta",
    "no-progress",
    "include-tag",
    ...words,
    "done",
  ]),
});

/** Every ref but some of the branches that were made for these requests. */
function wantsFor({ path }, run) {
  const refs = lines(path, "for-each-ref", "--format=want %(objectname) %(refname)");
  return [
    ...new Set(
      refs.filter((line) => !line.endsWith(`/back${run + 1}`)).map((line) => line.split(" refs/")[0]),
    ),
  ];
}

/** A commit that changes one file, on top of a branch. */
function pushRequest({ path, hash }, branch, run) {
  const old = git(path, ["rev-parse", "HEAD"]);
  const files = lines(path, "ls-tree", "-r", "--name-only", "HEAD").filter((name) =>
    /^[\w/.-]+\.\w+$/.test(name),
  );
  const file = files[Math.floor(((run * 0.37 + branch * 0.11) % 1) * files.length)];
  const content = `${git(path, ["show", `HEAD:${file}`])}\nrun ${run}, branch ${branch}\n`;
  const ref = `refs/heads/pushed${branch}`;
  const from = run === 0 ? old : git(path, ["rev-parse", ref]);
  const change = `M 100644 inline ${file}\ndata ${Buffer.byteLength(content)}\n${content}\n`;
  git(
    path,
    ["fast-import", "--quiet"],
    `commit ${ref}\ncommitter B <b@example.com> ${2e9 + run} +0000\ndata 0\nfrom ${from}\n${change}`,
  );
  const id = git(path, ["rev-parse", ref]);
  const pack = execFileSync(
    "git",
    ["pack-objects", "-q", "--revs", "--thin", "--stdout", "--delta-base-offset"],
    {
      cwd: path,
      input: `${id}\n^${from}\n`,
    },
  );
  const command = `${run === 0 ? old.replace(/./g, "0") : from} ${id} ${ref}\0report-status side-band-64k quiet object-format=${hash}`;
  return {
    service: "git-receive-pack",
    body: Buffer.concat([Buffer.from(`${packetLine(command)}0000`), pack]),
    expect: `ok ${ref}`,
  };
}

/** For each case, the requests of one run. `source` is the client's copy. */
export const REQUESTS = {
  "ls-refs": (source, run) => [
    {
      service: "git-upload-pack",
      body: commandRequest(source, "ls-refs", [
        "peel",
        "symrefs",
        ...["HEAD", "refs/heads/", "refs/tags/", `refs/${run}`].map((prefix) => `ref-prefix ${prefix}`),
      ]),
      expect: " HEAD",
    },
  ],
  fetch(source, run) {
    const want = git(source.path, ["rev-parse", `back${run}`]);
    const have = lines(source.path, "rev-list", "--first-parent", "-51", want).find(
      (id) => git(source.path, ["rev-list", "--count", `${id}..${want}`]) >= 50,
    );
    return [fetchRequest(source, `want ${want}`, `have ${have}`)];
  },
  blobless: (source, run) => [fetchRequest(source, "filter blob:none", ...wantsFor(source, run))],
  shallow: (source, run) => [
    fetchRequest(source, "deepen 1", `want ${git(source.path, ["rev-parse", `back${run}`])}`),
  ],
  "first-clone": (source, run) => [fetchRequest(source, ...wantsFor(source, run))],
  push: (source, run) => [pushRequest(source, AT_ONCE, run)],
  pushes: (source, run) => Array.from({ length: AT_ONCE }, (_, branch) => pushRequest(source, branch, run)),
};

/** The bytes of the answer. */
async function send(url, headers, { service, body, expect = "\x01PACK" }) {
  const options = {
    method: "POST",
    headers: { ...headers, "content-type": `application/x-${service}-request`, "git-protocol": "version=2" },
  };
  const [response] = await once(request(`${url}/${service}`, options).end(body), "response");
  let [size, start, end] = [0, "", ""];
  for await (const chunk of response) {
    size += chunk.length;
    if (start.length < 4096) start += chunk.latin1Slice(0, Math.min(chunk.length, 4096));
    end = (end + chunk.subarray(-4).latin1Slice()).slice(-4);
  }
  if (!start.includes(expect) || end !== "0000")
    throw new Error(`${url} answered ${JSON.stringify(start.slice(0, 300))}`);
  return size;
}

export async function timeRequests(source, names, { scratch, skip, runs, report }) {
  const { path } = source;
  const [plain, served] = [`${scratch}/plain.git`, `${scratch}/served.git`];
  for (const [key, value] of Object.entries(SETTINGS)) git(path, ["config", key, value]);
  for (let run = 0; run <= runs + WARM_UPS; run++) git(path, ["branch", `back${run}`, `HEAD~${run}`]);
  git(path, ["pack-refs", "--all"]);
  for (const copy of [plain, served]) execFileSync("cp", ["-r", path, copy]);
  git(served, ["repack", "-adbq"]);
  for (const copy of [plain, served]) git(copy, ["commit-graph", "write", "--reachable"]);

  const servers = await startServers(scratch, skip);
  try {
    const urls = {};
    for (const [tool, server] of Object.entries(servers)) urls[tool] = await server.add("served", served);
    for (const name of Object.keys(REQUESTS).filter((name) => names.includes(name))) {
      const isFirst = name === "first-clone";
      const samples = await inTurns(
        { runs: isFirst ? Math.min(runs, 3) : runs, warmUps: isFirst ? 1 : WARM_UPS },
        async (run) => {
          const requests = REQUESTS[name](source, run);
          const jobs = {};
          for (const [tool, server] of Object.entries(servers)) {
            const url = isFirst ? await server.add(`plain${run}`, plain) : urls[tool];
            jobs[tool] = async () =>
              (await Promise.all(requests.map((each) => send(url, server.headers, each))))[0];
          }
          // What a server does after its answer should not fall on the next one.
          return { jobs, rest: () => sleep(name.startsWith("push") ? 150 : 10) };
        },
      );
      report(name, samples);
    }
  } finally {
    for (const server of Object.values(servers)) await server.stop();
  }
}
