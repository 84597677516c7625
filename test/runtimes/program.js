// For Node, Bun and Deno: serves the smoke test's repository with the runtime's own server, and prints the port.
import { once } from "node:events";
import { createServer } from "node:http";
import { smoke } from "./smoke.js";

const [url, directory] = process.argv.slice(2);
const handle = await smoke(url, undefined, directory);
const address = { hostname: "127.0.0.1", port: 0 };
let port = globalThis.Bun?.serve({ ...address, fetch: (request) => handle(request) }).port;
port ??= globalThis.Deno?.serve({ ...address, onListen() {} }, (request) => handle(request)).addr.port;
if (!port) {
  const server = createServer(async (request, response) => {
    const { method, headers } = request;
    const body = method === "POST" ? request : undefined;
    const answer = await handle(
      new Request(`http://localhost${request.url}`, { method, headers, body, duplex: "half" }),
    );
    response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(await answer.bytes());
  });
  await once(server.listen(0, address.hostname), "listening");
  ({ port } = server.address());
}
console.log(JSON.stringify({ port }));
