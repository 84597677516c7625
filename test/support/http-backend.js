import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";

/** Answers a request with `git http-backend`. The URL's path is the repository's, below `root`. */
export function runHttpBackend(request, response, { root = "/", env = {} } = {}) {
  const url = new URL(request.url, "http://localhost");
  const headers = Object.entries(request.headers).map(([name, value]) => [
    `HTTP_${name.toUpperCase().replaceAll("-", "_")}`,
    value,
  ]);
  const child = spawn("git", ["http-backend"], {
    stdio: ["pipe", "pipe", "ignore"],
    env: {
      ...process.env,
      ...Object.fromEntries(headers),
      GIT_PROJECT_ROOT: root,
      GIT_HTTP_EXPORT_ALL: "1",
      PATH_INFO: decodeURIComponent(url.pathname),
      QUERY_STRING: url.search.slice(1),
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers["content-type"] ?? "",
      ...env,
    },
  });
  request.pipe(child.stdin).on("error", () => {});
  response.on("close", () => child.stdout.destroy());

  let start = Buffer.alloc(0);
  child.stdout.on("data", function readHead(chunk) {
    start = Buffer.concat([start, chunk]);
    const end = start.indexOf("\r\n\r\n");
    if (end < 0) return;
    const { Status = "200", ...fields } = Object.fromEntries(
      start
        .toString("latin1", 0, end)
        .split("\r\n")
        .map((line) => line.split(/: (.*)/)),
    );
    response.writeHead(Number.parseInt(Status, 10), fields).write(start.subarray(end + 4));
    child.stdout.off("data", readHead).pipe(response);
  });
  child.on("close", () => response.headersSent || response.writeHead(500).end());
}

/** Listens on a free loopback port. */
export async function listen(handler, server = createServer()) {
  await once(server.on("request", handler).listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
}
