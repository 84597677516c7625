import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Miniflare } from "miniflare";
import WebSocket from "ws";
import { bundleForBrowser } from "../../scripts/bundle.js";

export const EXAMPLE = `export { default, Repository } from ${JSON.stringify(fileURLToPath(new URL("../../examples/worker/worker.js", import.meta.url)))};`;

/** Runs a module whose Durable Object is `Repository`. With `inR2` it has a `BUCKET`. */
export async function startWorker(code, { inR2 = false, ...options } = {}) {
  const [{ code: script }] = await bundleForBrowser(code, { codeSplitting: false });
  const worker = new Miniflare({
    modules: [{ type: "ESModule", path: "worker.js", contents: script }],
    compatibilityDate: "2025-01-01",
    durableObjects: { REPOSITORIES: { className: "Repository", useSQLite: true } },
    r2Buckets: inR2 ? ["BUCKET"] : [],
    bindings: { TOKEN: "sesame" },
    host: "127.0.0.1",
    // Otherwise it downloads what Cloudflare would say of a request.
    cf: false,
    ...options,
  });
  const { host } = await worker.ready;
  return { worker, base: `http://${host}`, url: `http://me:sesame@${host}/project.git` };
}

/**
 * Gives a function that runs some work, and says the most MiB that the isolate's heap and buffers took meanwhile, garbage
 * included. The worker needs an `inspectorPort`.
 */
export async function watchMemory(worker) {
  const socket = new WebSocket(`${await worker.getInspectorURL()}core:user:`).on("error", () => {});
  await once(socket, "open");
  let id = 0;
  return async (work) => {
    let [peak, isWorking] = [0, true];
    const working = work().finally(() => (isWorking = false));
    working.catch(() => {});
    for (; isWorking; await sleep(5)) {
      socket.send(JSON.stringify({ id: ++id, method: "Runtime.getHeapUsage" }));
      const { result } = JSON.parse((await once(socket, "message"))[0]);
      if (result)
        peak = Math.max(peak, result.totalSize + result.backingStorageSize + result.embedderHeapUsedSize);
    }
    await working;
    return Math.round(peak / 2 ** 20);
  };
}
