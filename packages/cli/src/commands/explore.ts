import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { quote, streamRange } from "@packwire/bytes";
import { baseName, ifExists } from "@packwire/fs/internal";
import { findRepository } from "@packwire/store";
import { describe, parse } from "../arguments.ts";
import type { Context } from "../context.ts";
import { Exit, fatal } from "../exit.ts";
import { listenOn } from "../listening.ts";
import { flush, print } from "../output.ts";

const command = describe("explore", "[--port <n>] [<repository> | <pack>]").option(
  "--port <n>",
  "the port on 127.0.0.1; 0 picks a free one",
  "0",
);

const PAGE: Readonly<Record<string, string>> = {
  "index.html": "text/html; charset=utf-8",
  "style.css": "text/css",
  "page.js": "text/javascript",
  "worker.js": "text/javascript",
};

/** The packs, indexes and loose objects at a path, or of the repository around the current directory. */
async function findFiles(
  context: Context,
  given: string | undefined,
): Promise<{ name: string; paths: string[] } | undefined> {
  const { fs } = context;
  if (given !== undefined && (await fs.stat(given))?.kind === "file") {
    const stem = /^(.*)\.(?:pack|idx)$/s.exec(given)?.[1];
    const paths = stem && (await fs.stat(`${stem}.idx`)) ? [`${stem}.pack`, `${stem}.idx`] : [given];
    return { name: baseName(given), paths };
  }
  const location = await (given === undefined ? context.storeIfAny() : findRepository(fs, given));
  if (!location && given !== undefined) throw fatal(`${quote(given)} is not a repository or a pack`);
  if (!location) return undefined;
  const paths: string[] = [];
  for (const { name: directory } of await fs.readdir(location.objectDir)) {
    if (!/^(?:pack|[0-9a-f]{2})$/.test(directory)) continue;
    for (const { name } of (await ifExists(fs.readdir(`${location.objectDir}/${directory}`))) ?? [])
      if (/^[0-9a-f]+$|^(?!tmp_).*\.(?:pack|idx)$/.test(name))
        paths.push(`${location.objectDir}/${directory}/${name}`);
  }
  return { name: baseName(location.workTree ?? location.gitDir), paths };
}

export async function run(args: string[], context: Context): Promise<undefined> {
  const [{ port }, [given]] = parse<{ port: string }>(command, args, 0, 1);
  const { fs, signal } = context;
  const found = await findFiles(context, given);
  const files = new Map<string, { path: string; type?: string }>(
    found?.paths.map((path, index) => [`files/${index}`, { path }]),
  );
  for (const [name, type] of Object.entries(PAGE))
    files.set(name, { path: fileURLToPath(new URL(`explorer/${name}`, import.meta.url)), type });
  const source = found && {
    name: found.name,
    files: found.paths.map((path, index) => ({
      path: path.replace(/^.*\/(?:[^/]+(?=\/[0-9a-f]{2}\/[0-9a-f]+$))/s, "objects"),
      content: `files/${index}`,
    })),
  };

  // Other users of this machine, and pages of other sites, can reach the port but cannot guess this.
  const secret = `/${randomUUID()}/`;
  const server = createServer(async ({ url = "" }, response) => {
    const name = url.startsWith(secret) ? url.slice(secret.length) || "index.html" : "";
    response.setHeader("x-content-type-options", "nosniff").setHeader("cache-control", "no-store");
    if (name === "source.json")
      return response.setHeader("content-type", "application/json").end(JSON.stringify(source ?? null));
    const { path, type = "application/octet-stream" } = files.get(name) ?? {};
    const file = path && (await fs.open(path, "read").catch(() => undefined));
    if (!file) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": type, "content-length": file.size });
    await pipeline(streamRange(file), response).catch(() => {});
    return file.close();
  });
  print(`listening ${await listenOn(server, "http", port, "127.0.0.1")}${secret}\n`);
  flush();
  if (!signal.aborted) await once(signal, "abort");
  server.close().closeAllConnections();
  throw new Exit(0);
}
