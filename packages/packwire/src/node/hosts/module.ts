import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { GitError, quote } from "@packwire/bytes";
import type { Backend } from "@packwire/store";

/** A bundler would turn a plain `import()` into `require`, which refuses a module that has a top-level `await`. */
const nativeImport = new Function("url", "return import(url)") as (url: string) => Promise<unknown>;

/** The default export of a module. */
export async function importBackend(path: string): Promise<Backend> {
  const module = await nativeImport(pathToFileURL(resolve(path)).href).catch((cause: Error) => {
    throw new GitError("invalid-argument", `cannot load ${quote(path)}: ${quote(cause.message)}`, { cause });
  });
  return (module as { default: Backend }).default;
}
