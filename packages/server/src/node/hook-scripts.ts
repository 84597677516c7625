import { type ByteStream, encodeText, GitError, isGitError } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { zeroId } from "@packwire/oid";
import { Watchdog } from "@packwire/protocol";
import { connectProcess, shellCommand } from "@packwire/protocol/node";
import { encodeRefHookInput } from "@packwire/store/internal";
import { HookTimeout } from "../hooks/clock.ts";
import type { PushContext, RefChange, ServerHooks } from "../options.ts";
import { type ConfiguredCommand, PROGRAMS, type Programs } from "../programs.ts";
import { NO_PROC_RECEIVE } from "../receive/proc-receive.ts";
import { createLog } from "./log.ts";
import { talkToProcReceive } from "./proc-receive-script.ts";
import { inheritedVariables } from "./script-environment.ts";
import { backstageOf, type ScriptSite, Scripts } from "./scripts.ts";

export interface HookScriptOptions {
  /** What the scripts inherit. Default: `process.env`. */
  env?: Environment;
  /** Gets what a script says that is not for the client. Default: a log of its own, on standard error. */
  onOutput?: (text: string) => void;
}

type ScriptHooks = Required<Pick<ServerHooks, "preReceive" | "procReceive" | "update" | "postReceive">>;

function idsOf({ store }: PushContext, { oldId, newId }: RefChange): string[] {
  return [oldId ?? zeroId(store.hash), newId ?? zeroId(store.hash)];
}

function commandsOf(push: PushContext, changes = push.changes): string[] {
  return changes.map((change) => [...idsOf(push, change), change.name].join(" "));
}

async function* outputOf(command: ConfiguredCommand, cwd: string, env: Environment): ByteStream {
  const { line, args, input = "", signal, timeout, onStderr } = command;
  const watchdog = new Watchdog("the command", { timeout, signal });
  try {
    const child = connectProcess(
      watchdog,
      { ...shellCommand(line, args), cwd, env },
      { onStderr, group: true },
    );
    // It may print before it has read everything, so the two go on side by side. A failure reaches the reader.
    child.send(encodeText(input)).then(child.finish, () => {});
    yield* child.receive();
  } catch (error) {
    throw isGitError(error, "timeout")
      ? new HookTimeout(
          "timeout",
          `a hook timed out: it was silent for longer than hookTimeout (${timeout} ms)`,
        )
      : error;
  } finally {
    watchdog.close();
  }
}

function programsIn(site: ScriptSite): Programs {
  return {
    async findRefHook(push) {
      const scripts = await Scripts.find(push, "reference-transaction", site);
      return (
        scripts &&
        ((state, updates, signal) =>
          scripts.run([state], encodeRefHookInput(updates, push.store.hash), { signal }))
      );
    },
    async pushToCheckout(push, { gitDir, workTree }, id) {
      const scripts = await Scripts.find(push, "push-to-checkout", site);
      return scripts?.run([id], "", { env: { GIT_DIR: gitDir, GIT_WORK_TREE: workTree } });
    },
    output: (store, command) => outputOf(command, store.gitDir, site.env),
  };
}

/**
 * Hooks that run what git's server would run for a directory store: its hook scripts, the hooks that its configuration
 * declares, `uploadpack.packObjectsHook` and `core.alternateRefsCommand`. Spread all of them into the server's options.
 */
export function hookScripts(options: HookScriptOptions = {}): ScriptHooks {
  const { env = process.env, onOutput = createLog().hooks.onWarning } = options;
  const site = { env: inheritedVariables(env), onOutput };
  const inputOf = (commands: readonly string[]): string => `${commands.join("\n")}\n`;

  const hooks: ScriptHooks = {
    async preReceive(push) {
      const scripts = await Scripts.find(push, "pre-receive", site);
      return !scripts || scripts.run([], inputOf(commandsOf(push, backstageOf(push)?.asked)));
    },
    async *procReceive(push) {
      const scripts = await Scripts.find(push, "proc-receive", site);
      if (!scripts) throw new GitError("not-found", NO_PROC_RECEIVE);
      const { outcomes, failure } = await scripts.launch((launch) =>
        talkToProcReceive(scripts.lines[0]!, launch, push, commandsOf(push)),
      );
      yield* outcomes;
      if (failure) throw failure;
    },
    async update(push, change) {
      const scripts = await Scripts.find(push, "update", site);
      if (!scripts) return true;
      // Git lets this one make refs of its own, which it refuses to do in a quarantine.
      await backstageOf(push)?.release();
      return scripts.run([change.name, ...idsOf(push, change)]);
    },
    async postReceive(push) {
      await (await Scripts.find(push, "post-receive", site))?.run([], inputOf(commandsOf(push)));
      const names = backstageOf(push)?.acceptedNames ?? push.changes.map(({ name }) => name);
      await (await Scripts.find(push, "post-update", site))?.run(names);
    },
  };
  return Object.assign(hooks, { [PROGRAMS]: programsIn(site) });
}
