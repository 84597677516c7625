// One peculiarity of a server must not fail the rules that are about something else.

import { decodeText, GitError } from "@packwire/bytes";
import { conform } from "@packwire/testkit";
import { createHttpTransport } from "@packwire/transport-http";
import { expect, test } from "vitest";
import { host } from "../../../../test/support/hosting.ts";
import { toArray } from "../../../../test/support/properties.ts";

/** The rules that our server fails, behind connections that `alter` has changed. */
async function failuresWith(alter) {
  const http = createHttpTransport();
  const transport = { connect: async (...args) => alter(await http.connect(...args)) };
  const results = await toArray(conform(transport, (await host()).url, { push: true }));
  return results.filter(({ status }) => status !== "pass").map(({ id }) => id);
}

test("a server need only attend to one connection at a time", async () => {
  let isBusy = false;
  const failures = await failuresWith((connection) => {
    if (isBusy) throw new GitError("timeout", "another connection is open");
    isBusy = true;
    return {
      stateless: true,
      receive: () => connection.receive(),
      send: (request) => connection.send(request),
      close() {
        isBusy = false;
        return connection.close();
      },
    };
  });
  expect(failures).toEqual([]);
});

test("a server that insists on thin-pack fails only the rule that goes without", async () => {
  const failures = await failuresWith((connection) => ({
    stateless: true,
    receive: () => connection.receive(),
    close: () => connection.close(),
    async send(request) {
      if (request instanceof Uint8Array && /^....want (?!.*thin-pack)/.test(decodeText(request)))
        throw new GitError("remote", "thin-pack is required");
      await connection.send(request);
    },
  }));
  expect(failures).toEqual(["v0-clone"]);
});
