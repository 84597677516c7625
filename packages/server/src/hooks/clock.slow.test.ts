import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { refsOf, workTreeWith, writeHook } from "../../../../test/support/commits.ts";
import { gitAsync, runGit, runProgram } from "../../../../test/support/git.ts";
import { startGuarded } from "../../../../test/support/guarded-server.ts";
import { host } from "../../../../test/support/hosting.ts";
import { tempDir } from "../../../../test/support/temp.ts";
import { hookScripts } from "../node.ts";

const PATIENCE = 30_000;
const work = () => workTreeWith({ a: "1" });

/** A hook that never answers, and the signals that it was given. */
function hanging() {
  const signals = [];
  return {
    signals,
    hook: (...args) => new Promise(() => signals.push(args.find((arg) => arg.signal).signal)),
  };
}

/** A script that never ends, and has a child. Both ignore SIGTERM. */
function hangingScript(path, name) {
  const file = `${tempDir()}/pids`;
  writeHook(path, name, `trap '' TERM; sleep 300 & echo $$ $! >${file}.new; mv ${file}.new ${file}; wait`);
  const isRunning = (pid) =>
    existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  const running = () => readFileSync(file, "utf8").trim().split(" ").filter(isRunning);
  return {
    started: () => vi.waitFor(() => expect(running()).toHaveLength(2), PATIENCE),
    ended: () => vi.waitFor(() => expect(running()).toEqual([]), PATIENCE),
  };
}

/** Git and its helpers in a process group of their own, so that all of them can be made to leave. */
function leavingPush(url, env) {
  const pushing = runProgram("setsid", work(), ["git", "push", url, "main"], { env });
  return () => process.kill(-pushing.child.pid, "SIGKILL") && pushing;
}

describe("a function", () => {
  test.each(["authorize", "settings", "repository", "preReceive", "update", "procReceive"])(
    "%s runs out of time, is told so, and the push is refused",
    async (name) => {
      const { hook, signals } = hanging();
      const options = {
        [name]: hook,
        hookTimeout: 1500,
        procReceiveRefs: name === "procReceive" ? ["refs"] : [],
      };
      const { url, path, logs, service } = await host(options, { empty: true });
      const { status, stderr } = await runGit(work(), ["push", url, "main"]);
      expect([status > 0, signals[0].aborted, refsOf(path)]).toEqual([true, true, ""]);
      expect(stderr).toContain(`the ${name} hook timed out`);
      await service.idle();
      expect(logs.at(-1).error.message).toContain("hookTimeout (1500 ms)");
      expect(service.metrics()).toContain("packwire_hook_timeouts_total 1\n");
    },
  );

  test("postReceive runs out of time, and the push stands", async () => {
    const { url, path } = await host({ postReceive: hanging().hook, hookTimeout: 1500 }, { empty: true });
    expect((await gitAsync(work(), ["push", url, "main"])).stderr).toContain(
      "the postReceive hook timed out",
    );
    expect(refsOf(path)).toContain("refs/heads/main");
  });

  test("is told when its client leaves, which frees its place and its quarantine", async () => {
    const { hook, signals } = hanging();
    const { url, path, service, logs } = await host({ preReceive: hook }, { empty: true });
    const leave = leavingPush(url);
    await vi.waitFor(() => expect(signals).toHaveLength(1), PATIENCE);
    await leave();
    await service.idle();
    expect([signals[0].aborted, logs.at(-1).error.code]).toEqual([true, "aborted"]);
    expect(service.metrics()).toContain("packwire_pack_queue_used_ratio 0\n");
    expect(readdirSync(`${path}/objects`).sort()).toEqual(["info", "pack"]);
  });

  test.each(["preReceive", "postReceive"])("%s cannot keep the server from closing", async (name) => {
    const { hook, signals } = hanging();
    const onWarning = vi.fn();
    const { url, service } = await host({ [name]: hook, onWarning }, { empty: true });
    const pushing = runGit(work(), ["push", url, "main"]);
    await vi.waitFor(() => expect(signals).toHaveLength(1), PATIENCE);
    expect(await service.close({ grace: 1 })).toBe(false);
    await Promise.all([service.idle(), pushing]);
    expect(signals[0].aborted).toBe(true);
    expect(onWarning).toHaveBeenCalledWith(expect.stringContaining("dropped the requests"));
  });
});

describe.runIf(process.platform === "linux")("a script, with all that it started,", () => {
  test.each(["pre-receive", "update", "proc-receive", "reference-transaction", "post-receive"])(
    "%s is ended when it runs out of time",
    async (name) => {
      const options = {
        ...hookScripts(),
        hookTimeout: 2000,
        procReceiveRefs: name === "proc-receive" ? ["refs"] : [],
      };
      const { url, path } = await host(options, { empty: true });
      const script = hangingScript(path, name);
      const { status, stderr } = await runGit(work(), ["push", url, "main"]);
      expect(stderr).toContain("hook timed out");
      expect([status === 0, refsOf(path) !== ""]).toEqual(Array(2).fill(name === "post-receive"));
      await script.ended();
    },
  );

  test.each(["http", "ssh"])("is ended when its client leaves, over %s", async (scheme) => {
    const root = tempDir();
    const server = await startGuarded(root, '[repository "*"]\nwrite = ann');
    await gitAsync(root, ["init", "-q", "--bare", "r.git"]);
    const script = hangingScript(`${root}/r.git`, "pre-receive");
    const { url, env } = server.as("ann", scheme);
    const leave = leavingPush(`${url}r`, env);
    await script.started();
    await leave();
    await script.ended();
    await vi.waitFor(() => expect(server.log).toContain('"outcome":"aborted"'), PATIENCE);
  });
});
