import { collectBytes, decodeText, GitError, isGitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { DirectoryStore, Store } from "@packwire/store";
import type { GcOptions } from "@packwire/upkeep";
import type { ServerOptions, UpkeepLog } from "./options.ts";
import { PackQueue } from "./pack-queue.ts";
import type { Programs } from "./programs.ts";
import { endsWithin } from "./requests.ts";

type Options = Pick<ServerOptions, "upkeep" | "gitDefaults" | "hookTimeout" | "onWarning">;

interface Server {
  readonly programs: Programs | undefined;
  release(store: Store): Promise<void>;
  report(log: UpkeepLog): void;
}

/** A write that has not been looked at yet. */
interface Write {
  readonly name: string;
  readonly config: Config | undefined;
  readonly stops: AbortSignal[];
}

/** Lets the answer go out first, and a burst of pushes share one look. */
const DELAY_MS = 25;
/** A failure is not tried again at every push. */
const PAUSE_MS = 60_000;
const LONGEST_STOP_MS = 3000;

/** Looks at each repository after it is written to, and does what it needs, two at a time. */
export class UpkeepQueue {
  /** One long job leaves a lane for the others. A repository that finds no room is looked at after its next push. */
  readonly #lanes = new PackQueue({ maxConcurrentPacks: 2, maxWaitingPacks: 256 });
  readonly #attended = new Map<Store, Promise<void>>();
  readonly #unseen = new Map<Store, Write>();
  readonly #failedAt = new WeakMap<Store, number>();
  readonly #stopping = new AbortController();
  readonly #options: Options;
  readonly #server: Server;

  constructor(options: Options, server: Server) {
    this.#options = options;
    this.#server = server;
  }

  get load(): { running: number; waiting: number } {
    const { running } = this.#lanes.load;
    return { running, waiting: this.#attended.size - running };
  }

  /** Takes over a store, and releases it when it has finished. Only a stand-in for git's own program waits for that. */
  async afterWrite(name: string, store: Store, config?: Config): Promise<void> {
    const { upkeep, gitDefaults } = this.#options;
    if (!upkeep) return this.#server.release(store);
    const given = upkeep === true ? undefined : upkeep.signal;
    this.#unseen.set(store, { name, config, stops: [this.#stopping.signal, ...(given ? [given] : [])] });
    if (this.#attended.has(store)) return this.#server.release(store);
    const attending = this.#attend(store).catch(() => {});
    this.#attended.set(store, attending);
    if (gitDefaults) await attending;
  }

  async idle(): Promise<void> {
    while (this.#attended.size > 0) await Promise.all(this.#attended.values());
  }

  /** Gives up what is under way. That loses nothing, and the next push starts it again. */
  async stop(): Promise<void> {
    this.#stopping.abort(new GitError("aborted", "the server is stopping"));
    await endsWithin(this.idle(), LONGEST_STOP_MS);
  }

  async #attend(store: Store): Promise<void> {
    try {
      do {
        await new Promise((resume) => setTimeout(resume, this.#options.gitDefaults ? 0 : DELAY_MS));
        const write = this.#unseen.get(store)!;
        this.#unseen.delete(store);
        await this.#look(store, write);
      } while (this.#unseen.has(store));
    } finally {
      this.#attended.delete(store);
      this.#unseen.delete(store);
      await this.#server.release(store);
    }
  }

  async #look(store: Store, { name, config: known, stops }: Write): Promise<void> {
    const isStopped = (): boolean => stops.some(({ aborted }) => aborted);
    if (isStopped() || Date.now() - (this.#failedAt.get(store) ?? 0) < PAUSE_MS) return;
    let start = performance.now();
    const milliseconds = (): number => Math.round(performance.now() - start);
    try {
      const { Upkeep } = await import("@packwire/upkeep/internal");
      const config = known ?? (await store.readConfig());
      const upkeep = new Upkeep(store, config, this.#options.gitDefaults ? "program" : "push");
      // Even where the settings forbid the rest, this sweeps.
      if (!(await upkeep.isDue()) || config.getBoolean("receive.autogc") === false) return;
      const [ticket, signal] = [this.#lanes.enter(), AbortSignal.any(stops)];
      try {
        await ticket.begin(signal);
        start = performance.now();
        const { onWarning } = this.#options;
        const tasks = await upkeep.run({ signal, onWarning, runHook: this.#hookRunner(store, signal) });
        if (tasks.length > 0) this.#server.report({ name, tasks, milliseconds: milliseconds() });
      } finally {
        ticket.release();
      }
    } catch (error) {
      if (isStopped() || isGitError(error, "busy")) return;
      this.#failedAt.set(store, Date.now());
      this.#server.report({ name, tasks: [], milliseconds: milliseconds(), error });
    }
  }

  #hookRunner(store: Store, signal: AbortSignal): GcOptions["runHook"] {
    const [{ programs }, { hookTimeout: timeout = 600_000 }] = [this.#server, this.#options];
    return (
      programs &&
      ((line) =>
        collectBytes(programs.output(store as DirectoryStore, { line, args: [], signal, timeout })).then(
          (output) => ({ status: 0, stdout: decodeText(output) }),
          () => ({ status: 1, stdout: "" }),
        ))
    );
  }
}
