// A real S3 server on loopback, and a proxy that stands for the distance and the faults of a real service.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { Agent, createServer, request as send } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { AwsClient } from "aws4fetch";

export const MINIO = [
  fileURLToPath(new URL("../../.ci/current/bin", import.meta.url)),
  ...process.env.PATH.split(":"),
]
  .map((directory) => `${directory}/minio`)
  .find(existsSync);

export const credentials = { accessKeyId: "testkey", secretAccessKey: "testsecret123" };
export const BUCKET = "git";

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

export const environmentFor = (endpoint) => ({
  AWS_ENDPOINT_URL: endpoint,
  AWS_REGION: "us-east-1",
  AWS_ACCESS_KEY_ID: credentials.accessKeyId,
  AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
});

/** With one empty bucket. `fetch` signs a request to it. */
export async function startMinio() {
  const spare = createServer();
  const port = await listening(spare);
  await once(spare.close(), "close");
  const directory = mkdtempSync(join(tmpdir(), "packwire-minio-"));
  const child = spawn(MINIO, ["server", directory, "--address", `127.0.0.1:${port}`, "--quiet"], {
    env: {
      HOME: directory,
      MINIO_ROOT_USER: credentials.accessKeyId,
      MINIO_ROOT_PASSWORD: credentials.secretAccessKey,
      MINIO_UPDATE: "off",
      MINIO_BROWSER: "off",
      MINIO_CALLHOME_ENABLE: "off",
    },
    stdio: "ignore",
  });
  const ended = once(child, "close");
  const endpoint = `http://127.0.0.1:${port}`;
  const client = new AwsClient({ ...credentials, service: "s3", region: "us-east-1", retries: 0 });
  const signed = (path, init) => client.fetch(`${endpoint}/${BUCKET}${path}`, init);
  while (![200, 409].includes((await signed("", { method: "PUT" }).catch(() => ({}))).status)) {
    if (child.exitCode !== null) throw new Error("MinIO has exited");
    await sleep(50);
  }
  async function close() {
    child.kill("SIGKILL");
    await ended;
    rmSync(directory, { recursive: true, force: true });
  }
  return { endpoint, fetch: signed, close };
}

export const failure = (status, code, headers = {}) => ({
  status,
  headers,
  body: `<?xml version="1.0"?><Error><Code>${code}</Code><Message>as planned</Message></Error>`,
});

/**
 * `around(request, pass)` gives each answer, or nothing to drop the connection. `pass()` asks the real server. `log` has each
 * request's `method`, `url`, `headers` and `size`, with its `start` and `end`, and its answer's `status` and `bytes`.
 */
export async function startProxy(target, around = (_, pass) => pass()) {
  const agent = new Agent({ keepAlive: true });
  const log = [];
  async function forward({ method, url, headers, body }) {
    const outgoing = send(target + url, { method, headers, agent }).end(body);
    try {
      const [answer] = await once(outgoing, "response");
      return {
        status: answer.statusCode,
        headers: answer.headers,
        body: Buffer.concat(await answer.toArray()),
      };
    } catch (error) {
      // MinIO closes a connection after refusing a write.
      if (outgoing.reusedSocket) return forward({ method, url, headers, body });
      throw error;
    }
  }
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const entry = { method, url, headers, start: performance.now() };
    log.push(entry);
    try {
      const request = { method, url, headers, body: Buffer.concat(await incoming.toArray()) };
      const answer = await around(request, () => forward(request));
      Object.assign(entry, { size: request.body.length, status: answer.status, bytes: answer.body.length });
      const { "transfer-encoding": _, connection: __, "content-length": length, ...rest } = answer.headers;
      const size = method === "HEAD" ? (length ?? 0) : Buffer.byteLength(answer.body);
      response.writeHead(answer.status, { ...rest, "content-length": size }).end(answer.body);
    } catch {
      response.destroy();
    }
    entry.end = performance.now();
  });
  server.keepAliveTimeout = 60_000;
  const endpoint = `http://127.0.0.1:${await listening(server)}`;
  function close() {
    server.close().closeAllConnections();
    agent.destroy();
  }
  return { endpoint, log, close };
}

/** For `around`: a key takes one write a second, as in R2. */
export function oneWriteASecond() {
  const writtenAt = new Map();
  return ({ method, url }, pass) => {
    if (method !== "PUT") return pass();
    if (Date.now() - (writtenAt.get(url) ?? 0) < 1000) return failure(429, "TooManyRequests");
    writtenAt.set(url, Date.now());
    return pass();
  };
}
