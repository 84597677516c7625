import { once } from "node:events";
import { collectBytes, decodeText, encodeText } from "@packwire/bytes";
import { parseRemoteUrl } from "@packwire/protocol";
import { transportSuite } from "@packwire/testkit";
import { createInProcessTransport } from "@packwire/transport-git";
import { createDaemon, createGitTransport } from "@packwire/transport-git/node";
import { describe, expect, onTestFinished, test } from "vitest";

async function listening(service, options) {
  const server = createDaemon(service, options);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    transport: createGitTransport(),
    urlOf: (path) => `git://127.0.0.1:${server.address().port}/${path}`,
    close: () => void server.close(),
  };
}

describe.each([
  [
    "this process",
    (service) => ({ transport: createInProcessTransport(service), urlOf: (path) => path, close() {} }),
  ],
  ["git://", (service) => listening(service, { allowPush: true })],
])("the transport over %s", (_, attach) => {
  for (const { name, run } of transportSuite(attach)) test(name, run);
});

test("the daemon serves a fetch, and takes no push unless it is told to", async () => {
  const served = [];
  const { transport, urlOf, close } = await listening({
    accepts: async () => true,
    serve({ service, path, write }) {
      served.push(service);
      return write(encodeText(`you asked for ${path}`));
    },
  });
  onTestFinished(close);
  async function ask(service) {
    const connection = await transport.connect(parseRemoteUrl(urlOf("project")), { service, version: 0 });
    return decodeText(await collectBytes(connection.receive()).finally(() => connection.close()));
  }
  expect(await ask("git-upload-pack")).toBe("you asked for /project");
  expect(await ask("git-receive-pack")).toMatch(/^[0-9a-f]{4}ERR /);
  expect(served).toEqual(["git-upload-pack"]);
});
