import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { Config, type Environment } from "@packwire/config";
import { runHooks } from "@packwire/protocol/node/internal";
import type { DirectoryStore } from "@packwire/store";
import { findHooks } from "@packwire/store/internal";
import type { PushContext } from "../options.ts";
import { BACKSTAGE, type Backstage } from "../programs.ts";
import { inDirectory } from "../stores.ts";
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
}

const LONGEST_LINE = 4096;

/** A repository's hooks for one event of a push. They run to their end, even if the client has gone. */
export class Scripts {
  readonly lines: readonly string[];
  readonly #push: PushContext;
  readonly #store: DirectoryStore;
  readonly #config: Config;
  readonly #env: Environment;

  private constructor(lines: readonly string[], push: PushContext, config: Config, env: Environment) {
    this.lines = lines;
    this.#push = push;
    this.#store = push.store as DirectoryStore;
    this.#config = config;
    this.#env = env;
  }

  /** Undefined if there are none. */
  static async find(push: PushContext, event: string, env: Environment): Promise<Scripts | undefined> {
    const store = inDirectory(push.store);
    if (!store) return undefined;
    const config = backstageOf(push)?.config ?? (await store.readConfig());
    // Git holds its conversation with the script alone, and not with hooks that the configuration declares.
    const declaring =
      event === "proc-receive"
        ? new Config(config.entries.filter(({ key }) => !key.startsWith("hook.")))
        : config;
    const lines = await findHooks(store, event, { config: declaring, env, cwd: store.gitDir });
    return lines.length > 0 ? new Scripts(lines, push, config, env) : undefined;
  }

  /** Whether they all succeed. */
  run(args: readonly string[], input = "", variables: Environment = {}): Promise<boolean> {
    return this.launch((launch) =>
      runHooks(this.lines, args, { ...launch, env: { ...launch.env, ...variables }, input }),
    );
  }

  /** The client is shown what they say a line at a time. */
  async launch<Result>(start: (launch: Launch) => Promise<Result>): Promise<Result> {
    const [push, store] = [this.#push, this.#store];
    const cwd = store.gitDir;
    const env: Record<string, string | undefined> = {
      ...this.#env,
      ...pushVariables(push, store),
      ...(await certificateVariables(push, { config: this.#config, env: this.#env, cwd })),
    };
    let partial = "";
    function onStderr(text: string): void {
      const lines = (partial + text).split(/(?<=[\r\n])/);
      partial = /[\r\n]$/.test(text) || lines.at(-1)!.length > LONGEST_LINE ? "" : lines.pop()!;
      if (lines.length > 0) push.message(lines.join(""));
    }

    // A script can walk a shallow push only if git is told where its history ends.
    const roots = backstageOf(push)?.shallowRoots ?? [];
    const scratch = roots.length > 0 ? await mkdtemp(`${tmpdir()}/packwire-`) : undefined;
    try {
      if (scratch) {
        env.GIT_SHALLOW_FILE = `${scratch}/shallow`;
        await writeFile(env.GIT_SHALLOW_FILE, `${[...(await store.readShallow()), ...roots].join("\n")}\n`);
      }
      return await start({ env, cwd, onStderr });
    } finally {
      if (partial) push.message(partial);
      if (scratch) await rm(scratch, { recursive: true, force: true });
    }
  }
}
