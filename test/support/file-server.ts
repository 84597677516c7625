import { existsSync, readFileSync } from "node:fs";
import { serve } from "./servers.ts";
import { tempDir } from "./temp.ts";

/** A plain web server over a new directory. Like some real ones, it repeats the request in a refusal. */
export async function serveFiles() {
  const root = tempDir();
  const server = await serve((request, response) => {
    const path = root + new URL(request.url, "http://localhost").pathname;
    if (existsSync(path)) response.end(readFileSync(path));
    else response.writeHead(404, { "content-type": "text/plain" }).end(`no ${request.url}`);
  });
  return { ...server, root, asked: () => server.requests.splice(0).map(({ url }) => url.slice(1)) };
}
