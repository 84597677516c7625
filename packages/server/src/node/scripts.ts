import { isatty } from "node:tty";
import { Config, type Environment } from "@packwire/config";
import { runHooks, withScratchFile } from "@packwire/protocol/node/internal";
import type { DirectoryStore } from "@packwire/store";
import { environmentOn, findHooks, inDirectory } from "@packwire/store/internal";
import type { PushContext } from "../options.ts";
import { BACKSTAGE, type Backstage } from "../programs.ts";
import { certificateVariables, pushVariables } from "./script-environment.ts";

/** Undefined if the context is not the server's own. */
export function backstageOf(push: PushContext): Backstage | undefined {
  return (push as { [BACKSTAGE]?: Backstage })[BACKSTAGE];
}

/** Where and how a script is started. */
export interface Launch {
  readonly env: Environment;
  readonly cwd: string;
  readonly onStderr: (text: string) => void;
  readonly signal: AbortSignal;
  readonly group: boolean;
}

/** What all of a server's scripts share. */
export interface ScriptSite {
  readonly env: Environment;
  /** Gets what they say that is not for the client. */
  readonly onOutput: (text: string) => void;
}

const LONGEST_LINE = 4096;

/** Git leaves what two of the hooks say on its own standard error, which a client sees only over SSH or on this machine. */
function listenerFor(push: PushContext, event: string, { onOutput }: ScriptSite): (text: string) => void {
  const isPrivate =
    (event === "reference-transaction" || event === "push-to-checkout") &&
    push.transport !== "ssh" &&
    push.transport !== "local";
  if (!isPrivate && backstageOf(push)?.hasBand !== false) return push.message;
  return push.transport === "local" ? (text) => void process.stderr.write(text) : onOutput;
}

/** A repository's hooks for one event of a push. They are ended when the push's signal fires. */
export class Scripts {
  readonly lines: readonly string[];
  readonly #event: string;
  readonly #push: PushContext;
  readonly #store: DirectoryStore;
  readonly #config: Config;
  readonly #site: ScriptSite;

  private constructor(
    lines: readonly string[],
    event: string,
    push: PushContext,
    config: Config,
    site: ScriptSite,
  ) {
    this.lines = lines;
    this.#event = event;
    this.#push = push;
    this.#store = push.store as DirectoryStore;
    this.#config = config;
    this.#site = site;
  }

  /** Undefined if there are none. */
  static async find(push: PushContext, event: string, site: ScriptSite): Promise<Scripts | undefined> {
    const store = inDirectory(push.store);
    if (!store) return undefined;
    const config = backstageOf(push)?.config ?? (await store.readConfig());
    // Git holds its conversation with the script alone, and not with hooks that the configuration declares.
    const declaring =
      event === "proc-receive"
        ? new Config(config.entries.filter(({ key }) => !key.startsWith("hook.")))
        : config;
    const lines = await findHooks(store, event, { config: declaring, env: site.env, cwd: store.gitDir });
    return lines.length > 0 ? new Scripts(lines, event, push, config, site) : undefined;
  }

  /** Whether they all succeed. */
  run(
    args: readonly string[],
    input = "",
    { env, signal }: Partial<Pick<Launch, "env" | "signal">> = {},
  ): Promise<boolean> {
    return this.launch(
      (launch) => runHooks(this.lines, args, { ...launch, env: { ...launch.env, ...env }, input }),
      signal,
    );
  }

  /** What they say is passed on a line at a time. */
  async launch<Result>(
    start: (launch: Launch) => Promise<Result>,
    signal: AbortSignal = this.#push.signal,
  ): Promise<Result> {
    const [push, store] = [this.#push, this.#store];
    const cwd = store.gitDir;
    const env = {
      ...environmentOn(store.fs, this.#site.env),
      ...pushVariables(push, store),
      ...(await certificateVariables(push, { config: this.#config, env: this.#site.env, cwd, signal })),
    };
    const tell = listenerFor(push, this.#event, this.#site);
    let partial = "";
    function onStderr(text: string): void {
      const lines = (partial + text).split(/(?<=[\r\n])/);
      partial = /[\r\n]$/.test(text) || lines.at(-1)!.length > LONGEST_LINE ? "" : lines.pop()!;
      if (lines.length > 0) tell(lines.join(""));
    }

    // A push on this machine, from a terminal, shares that with its hooks: they may ask there, and Ctrl-C reaches them.
    const launch = { env, cwd, onStderr, signal, group: push.transport !== "local" || !isatty(2) };
    const roots = backstageOf(push)?.shallowRoots ?? [];
    try {
      if (roots.length === 0) return await start(launch);
      // A script can walk a shallow push only if git is told where its history ends.
      return await withScratchFile(`${[...(await store.readShallow()), ...roots].join("\n")}\n`, (path) =>
        start({ ...launch, env: { ...env, GIT_SHALLOW_FILE: path } }),
      );
    } finally {
      if (partial) tell(partial);
    }
  }
}
