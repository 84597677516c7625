import { randomUUID } from "node:crypto";
import type { RequestListener } from "node:http";
import { pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { streamRange } from "@packwire/bytes";
import { nodeFileSystem as fs } from "@packwire/fs/node";
import type { RepositoryLocation } from "@packwire/store";
import { findFiles } from "./source-files.ts";

const PAGE: Readonly<Record<string, string>> = {
  "index.html": "text/html; charset=utf-8",
  "style.css": "text/css",
  "page.js": "text/javascript",
  "worker.js": "text/javascript",
};

export interface Explorer {
  /** Where the page is. It cannot be guessed, and nothing is served outside it. */
  readonly path: string;
  /** For `createServer` of `node:http`. */
  readonly listener: RequestListener;
}

/** Serves the page, with the files that a repository or a pack has now. With neither, the page asks for one. */
export async function createExplorer(target?: string | RepositoryLocation): Promise<Explorer> {
  const found = target === undefined ? undefined : await findFiles(fs, target);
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
  const listener: RequestListener = async ({ url = "" }, response) => {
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
  };
  return { path: secret, listener };
}
