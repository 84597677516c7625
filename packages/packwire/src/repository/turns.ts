import { callScope } from "#platform";

/** What a call writes: the index, the files and the branches, or the refs that follow remotes. Each has its own queue. */
export type Lane = "local" | "remote";

/** The options that hold functions which an operation waits for. */
const CALLBACKS = [
  "ask",
  "beforeCommit",
  "beforePush",
  "editMessage",
  "onFetched",
  "onIndexWritten",
  "sign",
  "verifier",
];

/**
 * Makes the calls that write to a repository wait for each other, in the order in which they were made. A call from
 * inside a callback cannot wait for the call that is waiting for it, so it joins a queue of its own.
 */
export class Turns {
  readonly #last: Partial<Record<Lane, Promise<unknown>>> = {};
  /** Where the platform cannot tell who is calling, all calls count as inside while a callback runs. */
  readonly #scope = callScope();
  #inner: Turns | undefined;
  #callbacks = 0;

  take<Options extends object, Value>(
    lanes: readonly Lane[],
    options: Options,
    run: (options: Options) => Promise<Value>,
  ): Promise<Value> {
    if (this.#callbacks > 0 && (this.#scope?.getStore() ?? !this.#scope)) {
      this.#inner ??= new Turns();
      return this.#inner.take(lanes, options, run);
    }
    const turn = Promise.allSettled(lanes.map((lane) => this.#last[lane])).then(() =>
      run(this.#watched(options)),
    );
    for (const lane of lanes) this.#last[lane] = turn.then(ignore, ignore);
    return turn;
  }

  #watched<Options extends object>(options: Options): Options {
    const { filters = {} }: { filters?: Record<string, object> } = options;
    const watchedFilters = Object.entries(filters).map(([name, filter]) => [
      name,
      this.#watch(filter, ["clean", "smudge", "prepare"]),
    ]);
    return { ...options, ...this.#watch(options, CALLBACKS), filters: Object.fromEntries(watchedFilters) };
  }

  /** Those of an object's members that are functions, made to note that they are running. */
  #watch(owner: object, names: readonly string[]): object {
    const members = names.flatMap((name) => {
      const member: unknown = Reflect.get(owner, name);
      return typeof member === "function"
        ? [[name, (...args: unknown[]) => this.#callBack(() => member.apply(owner, args))]]
        : [];
    });
    return Object.fromEntries(members);
  }

  async #callBack(call: () => unknown): Promise<unknown> {
    this.#callbacks++;
    try {
      return await (this.#scope ? this.#scope.run(true, call) : call());
    } finally {
      // Following calls slows every promise down, so it is done only for as long as is needed.
      if (--this.#callbacks === 0) this.#scope?.disable();
    }
  }
}

function ignore(): void {}
