import { decodeText, GitError, throwIfAborted } from "@packwire/bytes";
import { nodeFileSystem } from "@packwire/fs/node";
import { shellCommand } from "@packwire/protocol/node";
import { checkClone, type Habits } from "../clone-check.ts";
import { checkCommand } from "../command-line.ts";
import { crashOf, type Ending, lastWords } from "../crashes.ts";
import { describeExchanges, type Exchange, type Expectation, type Script, scriptOf } from "../script.ts";
import { withListener } from "./listener.ts";
import { runClient } from "./process.ts";
import { Sandbox } from "./sandbox.ts";

/** How to run a client. */
export interface ClientOptions {
  /** How long one clone may take, in milliseconds. Default: it follows from how long a plain one took. */
  timeout?: number;
  /** Default: this process's. Proxies, `GIT_*` and `HOME` are not passed on. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Where to look for files that the command names by a relative path. Default: the current directory. */
  cwd?: string;
  signal?: AbortSignal;
}

export interface ClientFailure {
  /** A `bad-clone` is a success that left a broken or wrong repository; a `missed-error`, one where the reply had to be refused. */
  readonly kind: "crash" | "hang" | "escape" | "bad-clone" | "missed-error";
  readonly detail: string;
}

/** One run of the client, and what came of it. */
export interface Trial {
  readonly failure?: ClientFailure & { readonly place?: string };
  /** The client's words, if it ended in good order with no clone. */
  readonly refusal?: string;
  readonly expectation?: Expectation;
  readonly exchanges: readonly Exchange[];
  /** The same, to be printed. */
  readonly lines: readonly string[];
}

const FIRST_TIMEOUT = 60_000;
/** A client has this long, or this many times what its plain clone took. */
const LEAST_PATIENCE = 2000;
const PATIENCE_FACTOR = 10;
/** A busy machine can make any run slow, so a hang is confirmed by a run with more time. */
const SECOND_CHANCE_FACTOR = 3;
const OBJECTS_PER_TIMEOUT = 2000;

/** A command that clones. */
export class Client {
  readonly #command: string;
  readonly #options: ClientOptions;
  #habits: Habits | undefined;
  #patience = FIRST_TIMEOUT;

  constructor(command: string, options: ClientOptions) {
    checkCommand(command);
    this.#command = command;
    this.#options = options;
  }

  /** Has it clone a plain repository, which shows how long it takes and what it keeps. */
  async calibrate(): Promise<Trial> {
    const start = Date.now();
    const trial = await this.run(() => scriptOf({}, "clone", "sha1"), { isHasty: true });
    this.#patience = Math.max(LEAST_PATIENCE, PATIENCE_FACTOR * (Date.now() - start));
    if (trial.exchanges.some(({ request }) => /[\da-f]{4}deepen[ -]/.test(decodeText(request.body))))
      throw new GitError(
        "invalid-argument",
        "the client asks for a shallow clone: give a command for a whole one",
      );
    return trial;
  }

  /** `isHasty` takes the first sign of a hang for one. */
  async run(
    script: (outside: string) => Script,
    { isHasty }: { isHasty: boolean } = { isHasty: false },
  ): Promise<Trial> {
    const { timeout } = this.#options;
    const trial = await this.#once(script, 1);
    const isSure = trial.failure?.kind !== "hang" || isHasty || timeout !== undefined;
    return isSure ? trial : this.#once(script, SECOND_CHANCE_FACTOR);
  }

  async #once(write: (outside: string) => Script, factor: number): Promise<Trial> {
    const { env = process.env, cwd = process.cwd(), signal } = this.#options;
    throwIfAborted(signal);
    const sandbox = new Sandbox();
    try {
      const script = write(sandbox.outside);
      const { timeout = this.#patience * factor * Math.ceil((script.size + 1) / OBJECTS_PER_TIMEOUT) } =
        this.#options;
      const exchanges: Exchange[] = [];
      const ending = await withListener(
        (request) => {
          const reply = script.answer(request);
          if (exchanges.push({ request, reply }) > 100) exchanges.splice(50, 1);
          return reply;
        },
        (origin) => {
          const line = sandbox.commandLine(this.#command, origin + script.path, cwd);
          const place = { env: sandbox.environment(env), cwd: sandbox.workingDirectory };
          return runClient({ ...shellCommand(line, []), ...place }, timeout, signal);
        },
      );
      const expectation = script.expectation();
      const general = { ...ending, output: sandbox.generalize(ending.output) };
      const failure = await this.#judge(sandbox, general, expectation);
      const refusal =
        failure || ending.status === 0 ? undefined : lastWords(general) || `status ${ending.status}`;
      const lines = describeExchanges(exchanges).map((line) => sandbox.generalize(line));
      return { failure, refusal, expectation, exchanges, lines };
    } finally {
      sandbox.remove();
    }
  }

  async #judge(sandbox: Sandbox, ending: Ending, expectation?: Expectation): Promise<Trial["failure"]> {
    const { planted, stray } = await sandbox.trespasses();
    if (planted) return { kind: "escape", detail: `the server made it write ${planted}` };
    if (ending.timedOut) return { kind: "hang", detail: "it did not end, and was killed" };
    const place = crashOf(ending);
    if (place) return { kind: "crash", detail: `${lastWords(ending)} (${place})`.trim(), place };
    if (stray) return { kind: "escape", detail: `it left ${stray}, which is outside {dir}` };
    if (ending.status !== 0 || !expectation) return undefined;
    const checked = await checkClone(nodeFileSystem, sandbox.clone, expectation, this.#habits);
    if (typeof checked === "string")
      return { kind: "bad-clone", detail: `it reported success, but ${sandbox.generalize(checked)}` };
    this.#habits ??= checked;
    return expectation.demand === "refuse"
      ? { kind: "missed-error", detail: "it reported success" }
      : undefined;
  }
}
