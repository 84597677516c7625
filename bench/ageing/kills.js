import { mkdtempSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Author } from "./author.js";
import { startServer, timeGit, withStore } from "./site.js";

const BRANCHES = ["a", "b", "c"].map((name) => `refs/heads/${name}`);
const LEFTOVER = /(?:^|\/)tmp_[^/]*$|\.(?:lock|keep|pid)$/;

/** Kills the server again and again, while three clients push and upkeep never rests. */
export async function kills(site, { scratch, count = 200 }) {
  const store = await site.host.create("r");
  await store.editConfig((file) => file.set("gc.autoPackLimit", "2")).finally(() => store.close());
  const authors = BRANCHES.map((ref) => new Author(ref));
  const tags = new Map();
  const faults = { lost: 0, refused: 0 };
  let [tagCount, seed] = [0, 1];

  async function check({ refs }) {
    const values = new Map((await refs.list()).map(({ name, id }) => [name, id]));
    for (const [index, author] of authors.entries())
      if (!author.resume(values.get(BRANCHES[index]))) faults.lost++;
    for (const [name, id] of tags) if (values.get(name) !== id) faults.lost++;
  }

  async function push(author, url) {
    const tag = `refs/tags/t${tagCount++}`;
    await author.push(`${url}/r`, [tag]);
    tags.set(tag, author.acknowledged);
  }

  for (let round = 0; round < count; round++) {
    const server = await startServer(site);
    let isKilled = false;
    const onFailure = () => isKilled || faults.refused++;
    // The clock starts once the server is warm.
    await push(authors[0], server.url).catch(onFailure);
    const pushing = authors.map(async (author) => {
      while (!isKilled) await push(author, server.url);
    });
    const ended = Promise.all(pushing.map((each) => each.catch(onFailure)));
    seed = (seed * 48_271) % 2_147_483_647;
    await sleep(seed % 400);
    isKilled = true;
    await server.stop("SIGKILL");
    await ended;
    // A database may still be committing what the server last sent.
    await sleep(site.kind === "postgres" ? 50 : 0);
    await withStore(site, "r", check);
  }

  const server = await startServer(site);
  try {
    for (const author of [...authors, ...authors]) await push(author, server.url);
    await server.idle();
    await withStore(site, "r", check);
    const mirror = mkdtempSync(`${scratch}/mirror-`);
    await timeGit(mirror, "clone", "-q", "--mirror", `${server.url}/r`, ".");
    await timeGit(mirror, "fsck", "--strict");
  } finally {
    await server.stop();
  }
  let left = [];
  if (site.kind === "directory") {
    left = readdirSync(site.location, { recursive: true }).filter((name) => LEFTOVER.test(name));
    for (const command of ["fsck", "gc"]) await timeGit(`${site.location}/r.git`, command);
  }
  return [
    ["acknowledged refs that were lost", `${faults.lost} of ${tags.size}`, "0"],
    ["pushes that a running server refused", String(faults.refused), "0"],
    ...(site.kind === "directory" ? [["locks and temporary files left", left.join(" ") || "0", "0"]] : []),
  ].map(([name, value, wanted]) => ({ name: `${count} kills, ${name}`, value, wanted }));
}
