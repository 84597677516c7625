import { once } from "node:events";
import { onTestFinished } from "vitest";
import { runPackwire } from "./git.ts";

/** `packwire serve` on a free port, for this test alone. `running` ends when it does. */
export async function startServe(args, options = {}) {
  const running = runPackwire(options.cwd ?? ".", ["serve", ...args, "--http", "0"], options);
  onTestFinished(async () => {
    running.child.kill("SIGKILL");
    await running;
  });
  const [line] = await Promise.race([
    once(running.child.stdout, "data"),
    running.then(({ stderr }) => Promise.reject(new Error(stderr))),
  ]);
  return { url: /http:\S+/.exec(line)[0], running, child: running.child };
}
