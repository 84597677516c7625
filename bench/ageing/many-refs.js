// A repository with 100,000 refs at distinct commits, served by `packwire serve` and by git.

import { createReadStream, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { listen, runHttpBackend } from "../../test/support/http-backend.js";
import { inTurns } from "../measure.js";
import { git } from "../sources.js";
import { NO_SETTINGS, ratio, startServer, timeGit } from "./site.js";

const FEW = 100;
const PUSHES = 5;
const LISTINGS = 7;
const FETCHES = 15;

/** Makes `main`, with a pull request's ref at each of its commits, and a short branch `topic`. Returns the refs. */
function makeSource(path, count) {
  git(".", ["init", "-q", "--bare", "-b", "main", path]);
  const commit = (branch, time) =>
    `commit refs/heads/${branch}\ncommitter C <c@example.com> ${time} +0000\ndata 0\n`;
  const file = (number) => `M 100644 inline d${number % 10}/f${number}\ndata <<E\n${number}\nE\n`;
  const stream = [
    ...Array.from({ length: count }, (_, number) => commit("main", 1_600_000_000 + number)),
    commit("topic", 1_700_000_000),
    ...Array.from({ length: 50 }, (_, number) => file(number)),
  ];
  git(path, ["fast-import", "--quiet"], stream.join(""));
  const ids = git(path, ["rev-list", "main"]).split("\n");
  const refs = [
    { name: "refs/heads/main", id: ids[0] },
    { name: "refs/heads/topic", id: git(path, ["rev-parse", "topic"]) },
    ...ids.map((id, number) => ({ name: `refs/pull/${String(number).padStart(7, "0")}/head`, id })),
  ];
  const lines = refs.map(({ name, id }) => `${id} ${name}\n`);
  writeFileSync(`${path}/packed-refs`, `# pack-refs with: peeled fully-peeled sorted \n${lines.join("")}`);
  git(path, ["config", "receive.autogc", "false"]);
  return refs;
}

/** Makes repositories that have the source's pack, each with its own refs. */
async function fill({ host }, source, repositories) {
  const pack = readdirSync(`${source}/objects/pack`).find((name) => name.endsWith(".pack"));
  for (const [name, refs] of Object.entries(repositories)) {
    const store = await host.create(name, { initialBranch: "main" });
    const quarantine = await store.objects.quarantine();
    await quarantine.writePack(createReadStream(`${source}/objects/pack/${pack}`));
    await quarantine.commit();
    await store.refs.initialize(refs);
    await store.close();
  }
}

/** The CPU seconds of `git receive-pack` and its children, as the shell counts them. */
async function pushToGit(client, source) {
  const program = `counted() { git receive-pack "$1"; times >../times; }; counted`;
  await timeGit(client, "push", "-q", `--receive-pack=${program}`, source, "topic");
  const times = readFileSync(`${client}/../times`, "utf8").matchAll(/(\d+)m([\d.,]+)s/g);
  return [...times].reduce(
    (sum, [, minutes, seconds]) => sum + minutes * 60 + Number(seconds.replace(",", ".")),
    0,
  );
}

/** The longest that `/healthz` takes during some work, in milliseconds. */
async function slowestHealthCheck(url, work) {
  await (await fetch(`${url}/healthz`)).text();
  let isDone = false;
  const done = work().finally(() => {
    isDone = true;
  });
  let slowest = 0;
  while (!isDone) {
    const start = performance.now();
    await (await fetch(`${url}/healthz`)).text();
    slowest = Math.max(slowest, performance.now() - start);
    await sleep(5);
  }
  await done;
  return slowest;
}

/** The first job's median time ÷ the second's. `prepare` makes the two afresh for each run. */
async function compare(runs, prepare) {
  const { first, second } = await inTurns({ runs }, () => {
    const [first, second] = prepare();
    return { jobs: { first, second } };
  });
  return ratio(first.time / 1000, second.time / 1000);
}

export async function manyRefs(site, { scratch, count = 100_000 }) {
  const [source, client] = [`${scratch}/source.git`, `${scratch}/client`];
  const reference = await listen((request, response) =>
    runHttpBackend(request, response, { root: scratch, env: NO_SETTINGS }),
  );
  let server;
  try {
    const refs = makeSource(source, count);
    await fill(site, source, { "many-refs": refs, "few-refs": refs.slice(0, FEW) });
    git(scratch, ["clone", "-q", "--no-local", "--single-branch", "-b", "topic", source, client]);
    server = await startServer(site);
    const [many, few] = [`${server.url}/many-refs`, `${server.url}/few-refs`];
    let changes = 0;
    function commit() {
      writeFileSync(`${client}/d0/f0`, `change ${++changes}\n`);
      git(client, ["commit", "-qam", "Change a file"]);
    }
    const push = (url) => timeGit(client, "push", "-q", url, "topic");

    // The first push, which finds the server cold, counts too.
    const cpu = { ours: -server.cpu(), git: 0 };
    for (let run = 0; run < PUSHES; run++) {
      commit();
      await push(many);
      cpu.git += await pushToGit(client, source);
    }
    cpu.ours += server.cpu();
    commit();
    const slowest = await slowestHealthCheck(server.url, () => push(many));
    const peak = server.peak();

    const list = (url) => () => timeGit(scratch, "ls-remote", url);
    const listings = await compare(LISTINGS, () => [many, `${reference.url}/source.git`].map(list));
    await push(few);
    const fetchFrom = (url) => {
      const empty = mkdtempSync(`${scratch}/fetch-`);
      git(empty, ["init", "-q", "--bare", "--template="]);
      return () => timeGit(empty, "fetch", "-q", url, "topic:topic");
    };
    const fetches = await compare(FETCHES, () => [many, few].map(fetchFrom));

    const whose = site.kind === "postgres" ? "the server's CPU, without PostgreSQL's," : "the server's CPU";
    return [
      [`a push of one ref: ${whose} ÷ git's`, ratio(cpu.ours / PUSHES, cpu.git / PUSHES), "at most 1×"],
      ["the server's peak memory over those pushes", `${Math.round(peak)} MiB`, "under 200 MiB"],
      ["the slowest /healthz during a push", `${Math.round(slowest)} ms`, "it answers"],
      ["ls-remote ÷ git http-backend's", listings, "at most 1.5×"],
      [`a fetch of one branch ÷ the same with ${FEW} refs`, fetches, "about 1×"],
    ].map(([name, value, wanted]) => ({
      name: `${count.toLocaleString("en")} refs, ${name}`,
      value,
      wanted,
    }));
  } finally {
    await server?.stop();
    await reference.close();
  }
}
