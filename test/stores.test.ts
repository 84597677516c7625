import { once } from "node:events";
import { createServer } from "node:http";
import { MemoryFileSystem } from "@packwire/fs";
import { nodeFileSystem } from "@packwire/fs/node";
import { initStore } from "@packwire/store";
import { storeSuite, transportSuite } from "@packwire/testkit";
import { createFetchHandler, createHttpTransport } from "@packwire/transport-http";
import { createNodeHandler } from "@packwire/transport-http/node";
import { createSshTransport } from "@packwire/transport-ssh";
import { createSshServer, generateHostKey } from "@packwire/transport-ssh/server";
import { describe, expect, test } from "vitest";
import { tempDir } from "./support/temp.ts";

const stores = {
  "a directory": (hash) => initStore(nodeFileSystem, tempDir(), { hash }),
  "a directory with reftables": (hash) =>
    initStore(nodeFileSystem, tempDir(), { hash, refFormat: "reftable" }),
  memory: (hash) => initStore(new MemoryFileSystem(), "/repository", { hash }),
};

describe.each(Object.entries(stores))("a store in %s", (_, create) => {
  for (const { name, run } of storeSuite(create)) test(name, run);
});

test("the store suite fails a store that ignores what a ref is expected to be", async () => {
  const careless = async (hash) => {
    const store = await stores.memory(hash);
    const update = store.refs.update.bind(store.refs);
    store.refs.update = (updates, options) =>
      update(
        updates.map(({ expected: _, ...rest }) => rest),
        options,
      );
    return store;
  };
  await expect(
    storeSuite(careless)
      .find(({ name }) => name.includes("race"))
      .run(),
  ).rejects.toThrow(/expected 1/);
});

async function listening(server, scheme, transport) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    transport,
    urlOf: (path) => `${scheme}://127.0.0.1:${server.address().port}/${path}`,
    close: () => void server.close(),
  };
}

const hostKeys = [generateHostKey()];
const transports = {
  "node:http": (service) =>
    listening(createServer(createNodeHandler(service)), "http", createHttpTransport()),
  fetch: (service) => ({
    transport: createHttpTransport({
      fetch: (url, init) => createFetchHandler(service)(new Request(url, init)),
    }),
    urlOf: (path) => `http://localhost/${path}`,
    close() {},
  }),
  SSH: (service) =>
    listening(
      createSshServer(service, { hostKeys }),
      "ssh",
      createSshTransport({
        privateKey: hostKeys[0],
        env: { HOME: tempDir({ ".ssh/config": "StrictHostKeyChecking accept-new" }) },
      }),
    ),
};

describe.each(Object.entries(transports))("the transport over %s", (_, attach) => {
  for (const { name, run } of transportSuite(attach)) test(name, run);
});
