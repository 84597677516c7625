import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { GitError, quote } from "@packwire/bytes";
import { withRecoverableLocks } from "@packwire/fs/node";
import {
  type Backend,
  backendHost,
  directoryHost,
  hostHooks,
  memoryBackend,
  openStore,
} from "@packwire/store";
import type { Context } from "../context.ts";
import { fatal } from "../exit.ts";
import { warn } from "../terminal/output.ts";
import type { LocatedHost } from "./located-host.ts";

export const LOCATIONS =
  "A location is a directory, postgres://…, module:<file> for a backend of your own, or memory:.";

function inDirectory(root: string, context: Context): LocatedHost {
  const { fs, env, storeOptions } = context;
  return {
    kind: "directory",
    host: directoryHost(fs, root, {
      ...storeOptions,
      open: (location, options) => openStore(withRecoverableLocks(location.commonDir), location, options),
    }),
    async hooks({ create, exportAll }) {
      const [{ directoryHooks }, { hookScripts }] = await Promise.all([
        import("packwire/node"),
        import("@packwire/server/node"),
      ]);
      // `hookScripts` runs the ref hook, with its output going to the client.
      const options = { ...storeOptions, findRefHook: undefined, create, exportAll };
      return { ...directoryHooks(root, options), ...hookScripts({ env, onOutput: warn }) };
    },
    close: async () => {},
  };
}

function inBackend(backend: Backend, context: Context): LocatedHost {
  const host = backendHost(backend, context.storeOptions);
  return {
    kind: "backend",
    host,
    hooks: async ({ create, exportAll }) =>
      hostHooks(host, {
        create,
        exportAll,
        initialBranch: (await context.config()).get("init.defaultBranch"),
      }),
    close: async () => {},
  };
}

/** The bundler would turn a plain `import()` into `require`, which refuses a module that has a top-level `await`. */
const nativeImport = new Function("url", "return import(url)") as (url: string) => Promise<unknown>;

/** The default export of a module. */
async function importBackend(path: string): Promise<Backend> {
  const module = await nativeImport(pathToFileURL(resolve(path)).href).catch((cause: Error) => {
    throw new GitError("invalid-argument", `cannot load ${quote(path)}: ${quote(cause.message)}`, { cause });
  });
  return (module as { default: Backend }).default;
}

/** `relations` has a PostgreSQL host keep its SQL views up to date. */
export async function openLocation(
  location: string,
  context: Context,
  relations = false,
): Promise<LocatedHost> {
  if ((await context.fs.stat(location).catch(() => undefined))?.kind === "directory")
    return inDirectory(location, context);
  if (/^postgres(?:ql)?:/.test(location))
    return (await import("./postgres.ts")).inPostgres(location, context, relations);
  if (location === "memory:") return inBackend(memoryBackend(), context);
  if (location.startsWith("module:"))
    return inBackend(await importBackend(location.slice("module:".length)), context);
  // The rest of a URL may hold a password.
  const scheme = /^[a-z][a-z0-9+.-]+:/i.exec(location)?.[0];
  throw fatal(
    scheme
      ? `${quote(scheme)} is no kind of location. ${LOCATIONS}`
      : `${quote(location)} is not a directory`,
  );
}
