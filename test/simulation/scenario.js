// One run: clients push and read through several servers, while those repack, prune, fork, delete and sweep.

import { PackCache } from "@packwire/packfile";
import { createServer } from "@packwire/server";
import { backendHost, hostHooks } from "@packwire/store";
import { maintain } from "@packwire/upkeep";
import { Bucket, unreliable } from "./bucket.js";
import { checkWhole, isLinearizable } from "./checks.js";
import { Client } from "./client.js";
import { Clock, HOUR } from "./clock.js";

export const FAULTS = ["stall", "kill", "busy", "lostRequest", "lostAnswer", "repeat"];
const REFS = ["refs/heads/a", "refs/heads/b"];
const KEPT_MOMENTS = 2;

/** Its keys belong to open packs, so servers learn nothing from each other by it. Making one for each takes long. */
const cache = new PackCache({ windowCacheSize: 2 ** 18, baseCacheSize: 2 ** 18 });
const hostOver = (backend) => backendHost(backend, { cache });
const using = (host, name, use) => host.open(name).then((store) => use(store).finally(() => store.close()));
const refsOf = async (store) =>
  Object.fromEntries((await store.refs.list()).map(({ name, id }) => [name, id]));

class Scenario {
  bucket = new Bucket();
  /** By name: its `initial` refs, its `operations`, the `largeFiles` that were acknowledged, and the `tips` ever sent. */
  repositories = new Map();
  /** Copies of the bucket from some points of the run, to be checked as the end is. */
  moments = [];
  #changes = 0;

  constructor(clock, tally) {
    this.clock = clock;
    this.tally = tally;
    this.client = new Client(clock.pick(["sha1", "sha256"]));
    // Each run has its own mix, as some faults hide others.
    this.rates = Object.fromEntries(FAULTS.map((fault) => [fault, clock.pick([0, 0, 3, 15])]));
    this.longPauses = clock.pick([0, 2, 6]);
    this.servers = Array.from({ length: 2 + clock.random(2) }, (_, index) => this.#startServer(index));
  }

  async run() {
    const { clock } = this;
    const store = await hostOver(this.bucket.backend()).create("r", { hash: this.client.hash });
    const limit = clock.pick(["1", "3", "16"]);
    await store.editConfig((file) => file.set("gc.autoPackLimit", limit));
    await store.close();
    this.repositories.set("r", { initial: {}, operations: [], largeFiles: [], tips: [] });
    const clients = 1 + clock.random(3);
    const pushes = () =>
      clock.pick([this.#push, this.#push, this.#push, this.#push, this.#push, this.#storeLarge]);
    const chores = () => clock.pick([this.#prune, this.#prune, this.#repack, this.#fork, this.#delete]);
    await Promise.all([
      ...Array.from({ length: clients }, () => this.#repeat(Math.ceil(7 / clients), pushes)),
      this.#repeat(3, chores),
      this.#sweepDaily(),
    ]);
  }

  async check() {
    const host = hostOver(this.bucket.backend());
    for (const hours of [13, 25]) await this.clock.sleep(hours * HOUR).then(() => host.sweep());
    for (const [name, { initial, operations, largeFiles, isDeleted }] of this.repositories) {
      if (!isDeleted)
        await using(host, name, async (store) => {
          await checkWhole(store, this.client.objects, largeFiles);
          operations.push({ start: ++this.clock.ticks, end: ++this.clock.ticks, seen: await refsOf(store) });
        });
      if (!isLinearizable(initial, operations))
        throw new Error(`the refs of ${name} are not linearizable`, { cause: operations });
    }
    for (const moment of this.moments) {
      const earlier = hostOver(moment.backend());
      for (const name of await earlier.list())
        await using(earlier, name, (store) => checkWhole(store, this.client.objects, []));
    }
  }

  #startServer(index) {
    let onKill;
    const killed = new Promise((resolve) => {
      onKill = resolve;
    });
    const backend = this.bucket.backend((change) => this.#noteChange(change));
    const host = hostOver(
      unreliable(backend, this.clock, this.rates, this.tally, () => {
        this.servers[index] = this.#startServer(index);
        onKill();
      }),
    );
    const server = createServer({
      ...hostHooks(host),
      authorize: () => true,
      denyDeleteCurrent: false,
      detectCollisions: false,
      keepAlive: 0,
      hookTimeout: 0,
      timeout: 500 * HOUR,
    });
    return { host, server, killed };
  }

  #noteChange(change) {
    this.tally[change]++;
    const place = this.clock.random(++this.#changes);
    if (place < KEPT_MOMENTS) this.moments[Math.min(place, this.moments.length)] = this.bucket.copy();
  }

  /** Gives `{ value }`, or undefined if the work failed or its server died. */
  #onAServer(work) {
    const chosen = this.clock.pick(this.servers);
    return Promise.race([
      chosen.killed,
      work(chosen).then(
        (value) => ({ value }),
        () => undefined,
      ),
    ]);
  }

  async #repeat(times, choose) {
    const { clock } = this;
    for (let round = 0; round < times; round++) {
      await clock.sleep(clock.random(20) < this.longPauses ? clock.random(30) * HOUR : clock.random(400));
      const living = [...this.repositories].filter(([, { isDeleted }]) => !isDeleted);
      await choose().call(this, ...clock.pick(living));
    }
  }

  async #sweepDaily() {
    for (let round = 0; round < 4; round++) {
      await this.clock.sleep(this.clock.pick([6, 13, 25]) * HOUR + this.clock.random(400));
      await this.#onAServer(({ host }) => host.sweep());
    }
  }

  async #push(name, { operations, tips }) {
    const { clock, client } = this;
    let start = ++clock.ticks;
    const seen = (await this.#onAServer(({ server }) => client.listRefs(server, name)))?.value;
    if (!seen) return;
    operations.push({ start, end: ++clock.ticks, seen });

    const ids = [];
    const updates = clock.pick([[REFS[0]], [REFS[0]], [REFS[1]], REFS]).map((ref) => {
      const [from, kind] = [
        seen[ref],
        clock.pick(["advance", "advance", "force", "force", "delete", "restore"]),
      ];
      if (kind === "delete" && from) return { ref, from };
      // Nothing is sent, so this relies on what a prune may be taking.
      if (kind === "restore" && tips.length > 0) return { ref, from, to: clock.pick(tips) };
      const { id, added } = client.commit(kind === "advance" ? from : undefined);
      ids.push(...added);
      return { ref, from, to: id };
    });
    tips.push(...updates.flatMap(({ to }) => to ?? []));
    start = ++clock.ticks;
    const answer = await this.#onAServer(({ server }) => client.push(server, name, updates, ids));
    const outcome = outcomeOf(answer);
    this.tally[outcome]++;
    if (outcome !== "refused") operations.push({ start, end: ++clock.ticks, updates, outcome });
  }

  async #storeLarge(name, { largeFiles }) {
    const content = Buffer.from(`large ${++this.clock.ticks}`);
    const written = await this.#onAServer(({ host }) =>
      using(host, name, (store) => store.largeFiles.write(content)),
    );
    if (written) largeFiles.push({ id: written.value.id, content });
  }

  async #prune(name) {
    const prune = new Date(this.clock.now + 1000);
    const done = await this.#onAServer(({ host }) =>
      using(host, name, (store) => maintain(store, { prune })),
    );
    if (done?.value.includes("prune")) this.tally.prune++;
  }

  async #repack(name) {
    await this.#onAServer(({ host }) => using(host, name, maintain));
  }

  async #fork(name, { operations, largeFiles, tips }) {
    const [start, inherited] = [++this.clock.ticks, [...largeFiles]];
    const fork = `fork${start}`;
    if (!(await this.#onAServer(async ({ host }) => (await host.fork(name, fork)).close()))) return;
    const seen = await using(hostOver(this.bucket.backend()), fork, refsOf);
    operations.push({ start, end: ++this.clock.ticks, seen });
    this.repositories.set(fork, { initial: seen, operations: [], largeFiles: inherited, tips: [...tips] });
    this.tally.fork++;
  }

  async #delete(name, repository) {
    if ([...this.repositories.values()].filter(({ isDeleted }) => !isDeleted).length < 2)
      return this.#fork(name, repository);
    repository.isDeleted = true;
    await this.#onAServer(({ host }) => host.delete(name));
  }
}

/** Only a failure that the server cannot explain leaves open whether the refs moved. */
function outcomeOf(answer) {
  if (!answer || /internal server error/.test(answer.value)) return "unknown";
  if (answer.value === undefined) return "made";
  return /but expected|already exists|unable to resolve reference/.test(answer.value) ? "stale" : "refused";
}

/** Throws what went wrong, if anything did. `tally` counts what happened. */
export async function simulate(seed, tally) {
  const clock = new Clock(seed);
  const scenario = new Scenario(clock, tally);
  for (const phase of [() => scenario.run(), () => scenario.check()]) {
    let ending;
    phase().then(
      () => (ending = {}),
      (error) => (ending = { error }),
    );
    await clock.run();
    if (!ending) throw new Error("it hangs");
    if (ending.error) throw ending.error;
  }
}
