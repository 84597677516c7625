import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, onTestFinished, test } from "vitest";
import { bundleForBrowser } from "../../scripts/bundle.js";
import { expectSound } from "../support/commits.ts";
import { CURRENT_BIN, hasCurrent } from "../support/current.ts";
import { available } from "../support/daemons.ts";
import { git, gitAsync } from "../support/git.ts";
import { ordinaryHistory } from "../support/histories.ts";
import { serve } from "../support/servers.ts";
import { tempDir } from "../support/temp.ts";

const BIN = resolve("test/runtimes/node_modules/.bin");
const PROGRAM = resolve("test/runtimes/program.js");

/** With no Node compatibility, and with the test's server as all of its network. */
async function workerdArguments(url) {
  const [{ code }] = await bundleForBrowser(
    `import { MemoryFileSystem } from "packwire";
    import { smoke } from "./test/runtimes/smoke.js";
    let handle;
    export default {
      async fetch(request) {
        handle ??= await smoke(${JSON.stringify(url)}, new MemoryFileSystem(), "/first");
        return handle(request);
      },
    };`,
    { codeSplitting: false },
  );
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (modules = [(name = "main", esModule = embed "main.js")], compatibilityDate = "2025-01-01", globalOutbound = "git")),
        (name = "git", external = (address = "${new URL(url).host}", http = ())),
      ],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
    );`;
  return ["serve", `${tempDir({ "main.js": code, "config.capnp": config })}/config.capnp`, "--control-fd=1"];
}

const RUNTIMES = {
  node: (url) => [PROGRAM, url, tempDir()],
  bun: (url) => [PROGRAM, url, tempDir()],
  deno: (url) => ["run", "--allow-all", "--no-lock", "--node-modules-dir=manual", PROGRAM, url, tempDir()],
  workerd: workerdArguments,
};

describe.each(Object.keys(RUNTIMES))("%s", (name) => {
  const program = `${name === "node" ? CURRENT_BIN : BIN}/${name}`;
  const installed =
    name === "node" ? hasCurrent(name) : available(`${name} (npm ci --prefix test/runtimes)`, program);

  test.runIf(installed).each(hashAlgorithms)(
    "clones from git, takes a push, and serves git (%s)",
    async (hash) => {
      const source = ordinaryHistory(hash);
      const env = { ...process.env, HOME: tempDir(), DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
      const child = spawn(program, await RUNTIMES[name]((await serve()).url + source), {
        env,
        detached: true,
        stdio: ["ignore", "pipe", "inherit"],
      });
      const ended = once(child, "close");
      onTestFinished(() => child.exitCode === null && process.kill(-child.pid, "SIGKILL") && ended);
      const { port } = JSON.parse(
        await Promise.race([
          once(child.stdout, "data"),
          ended.then(() => Promise.reject(new Error(`${name} exited`))),
        ]),
      );

      const copy = tempDir();
      await gitAsync(copy, ["clone", "-q", "--bare", `http://127.0.0.1:${port}/r.git`, "."]);
      expect([git(copy, ["show", "main:smoke"]), git(copy, ["rev-parse", "main~"])]).toEqual([
        "signal",
        git(source, ["rev-parse", "main"]),
      ]);
      expectSound(copy);
    },
  );
});
