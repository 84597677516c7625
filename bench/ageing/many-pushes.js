import { mkdtempSync, writeFileSync } from "node:fs";
import { maintain } from "@packwire/upkeep";
import { median } from "../measure.js";
import { Author } from "./author.js";
import { ratio, startServer, timeGit, withStore } from "./site.js";

const RUNS = 9;
const FETCHED = 50;

async function countPacks({ objects }) {
  const { packs, release } = await objects.borrowPacks();
  return release().then(() => packs.length);
}

/** Real git's times against two repositories with the same history. They take turns, so that a busy moment weighs on both. */
async function compare(scratch, urls) {
  const client = mkdtempSync(`${scratch}/client-`);
  await timeGit(client, "clone", "-q", urls[0], ".");
  await timeGit(client, "branch", "behind", `HEAD~${FETCHED}`);
  const times = urls.map(() => ({ clone: [], fetch: [], push: [] }));
  for (let run = 0; run < RUNS; run++) {
    for (const [index, url] of urls.entries()) {
      const [whole, behind] = [mkdtempSync(`${scratch}/clone-`), mkdtempSync(`${scratch}/fetch-`)];
      times[index].clone.push(await timeGit(whole, "clone", "-q", "--bare", url, "."));
      await timeGit(
        behind,
        "clone",
        "-q",
        "--bare",
        "--no-local",
        "--single-branch",
        "-b",
        "behind",
        client,
        ".",
      );
      times[index].fetch.push(await timeGit(behind, "fetch", "-q", url, "master:master"));
    }
    // Each run asks for something new, so no answer can come from a cache.
    writeFileSync(`${client}/d0/f0`, `run ${run}\n`);
    await timeGit(
      client,
      "-c",
      "user.name=A",
      "-c",
      "user.email=a@example.com",
      "commit",
      "-qam",
      "Change a file",
    );
    for (const [index, url] of urls.entries())
      times[index].push.push(await timeGit(client, "push", "-q", url, "master"));
  }
  return ["push", "fetch", "clone"].map((job) => ({
    name: `a ${job} ÷ the freshly packed repository's`,
    value: ratio(...times.map((each) => median(each[job]))),
    wanted: "at most 1.5×",
  }));
}

export async function manyPushes(site, { scratch, count = 10_000 }) {
  const server = await startServer(site);
  try {
    const [author, aged] = [new Author(), `${server.url}/aged`];
    let mostPacks = 0;
    for (let number = 1; number <= count; number++) {
      await author.push(aged);
      if (number % 97 !== 0 && number !== count) continue;
      await server.idle();
      mostPacks = Math.max(mostPacks, await withStore(site, "aged", countPacks));
    }
    const peak = server.peak();

    const mirror = mkdtempSync(`${scratch}/mirror-`);
    await timeGit(mirror, "clone", "-q", "--mirror", aged, ".");
    await timeGit(mirror, "fsck", "--strict");
    await timeGit(mirror, "repack", "-adfq");
    await timeGit(mirror, "push", "-q", "--mirror", `${server.url}/fresh`);
    await server.idle();
    await withStore(site, "fresh", maintain);
    return [
      { name: "the most packs when idle", value: String(mostPacks), wanted: "at most 30" },
      { name: "the server's peak memory", value: `${Math.round(peak)} MiB`, wanted: "under 200 MiB" },
      ...(await compare(scratch, [aged, `${server.url}/fresh`])),
    ].map((row) => ({ ...row, name: `${count.toLocaleString("en")} pushes, ${row.name}` }));
  } finally {
    await server.stop();
  }
}
