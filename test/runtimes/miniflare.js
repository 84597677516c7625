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

/** The most MiB that the isolate's heap and buffers take while `work` runs, garbage included. It needs an `inspectorPort`. */
export async function peakMemory(worker, work) {
  const socket = new WebSocket(`${await worker.getInspectorURL()}core:user:`);
  await once(socket, "open");
  let [peak, isWorking] = [0, true];
  const sampling = (async () => {
    for (let id = 1; isWorking; id++, await sleep(5)) {
      socket.send(JSON.stringify({ id, method: "Runtime.getHeapUsage" }));
      const { result } = JSON.parse(await once(socket, "message"));
      if (result)
        peak = Math.max(peak, result.totalSize + result.backingStorageSize + result.embedderHeapUsedSize);
    }
  })();
  await work().finally(() => (isWorking = false));
  await sampling;
  socket.close();
  return Math.round(peak / 2 ** 20);
}
