// What each runtime runs: a clone from git, then a clone from packwire's own fetch handler, and a push back to it.
import { createServer } from "@packwire/server";
import { createFetchHandler } from "@packwire/transport-http";
import { clone, MemoryFileSystem } from "packwire";

/** `fs` and `directory` say where the first clone goes. Returns a fetch handler that serves it, and what it saw. */
export async function smoke(url, fs, directory) {
  const first = await clone(url, directory, { fs, bare: true });
  const handle = createFetchHandler(createServer({ repository: () => first.store, authorize: () => true }));
  const second = await clone("http://localhost/r.git", "/second", {
    fs: new MemoryFileSystem(),
    http: { fetch: (url, init) => handle(new Request(url, init)) },
    fallbackIdentity: { name: "Smoke", email: "smoke@example.com" },
  });
  await second.commitChanges({ smoke: "signal" }, { branch: "main", message: "Smoke" });
  if (!(await second.push()).ok) throw new Error("the push was refused");
  return handle;
}
