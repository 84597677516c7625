import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { gunzipSync } from "node:zlib";
import type { Reply, Request } from "../scenario.ts";
import { slices } from "../wire.ts";

const LARGEST_REQUEST = 2 ** 24;

async function readRequest(incoming: IncomingMessage): Promise<Request> {
  const { method = "", url: path = "", headers } = incoming;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > LARGEST_REQUEST) throw new RangeError("the request is too large");
    chunks.push(chunk);
  }
  const sent = Buffer.concat(chunks);
  const isZipped = /gzip/.test(headers["content-encoding"] ?? "");
  return {
    method,
    path,
    headers,
    body: isZipped ? gunzipSync(sent, { maxOutputLength: LARGEST_REQUEST }) : sent,
  };
}

function send(outgoing: ServerResponse, { status, headers, body, chunkSize, cutAt }: Reply): void {
  outgoing.writeHead(status, { ...headers, ...(!chunkSize && { "content-length": body.length }) });
  if (cutAt !== undefined) {
    outgoing.write(body.subarray(0, cutAt), () => outgoing.socket?.end());
    return;
  }
  for (const chunk of slices(body, chunkSize ?? (body.length || 1))) outgoing.write(chunk);
  outgoing.end();
}

/** Serves HTTP on a free port of the loopback address, for as long as `use` takes. */
export async function withListener<Value>(
  answer: (request: Request) => Reply,
  use: (origin: string) => Promise<Value>,
): Promise<Value> {
  const faults: unknown[] = [];
  const server = createServer(async (incoming, outgoing) => {
    const request = await readRequest(incoming).catch(() => undefined);
    try {
      if (request) send(outgoing, answer(request));
      else outgoing.destroy();
    } catch (fault) {
      faults.push(fault);
      outgoing.destroy();
    }
  });
  // A client that waits for more than it was sent has hung, and must not be freed by an idle connection's end.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    const value = await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    if (faults.length > 0) throw faults[0];
    return value;
  } finally {
    server.closeAllConnections();
    server.close();
  }
}
