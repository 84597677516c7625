import { gunzipSync, gzipSync } from "node:zlib";
import { createServer } from "@packwire/server";
import { directoryHooks } from "packwire/node";
import { expect, onTestFinished, test } from "vitest";
import { workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitAsync, runGit } from "../../../../test/support/git.ts";
import { pkt, post } from "../../../../test/support/hosting.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";
import { createNodeHandler } from "../node/handler.ts";
import { createFetchHandler } from "./fetch-handler.ts";

const ALREADY_READ = "body was already read";

function site() {
  const [root, logs] = [tempDir(), []];
  git(root, ["init", "-q", "--bare", "-b", "main", "r.git"]);
  const hooks = directoryHooks(root);
  onTestFinished(hooks.close);
  return {
    logs,
    service: createServer({ ...hooks, authorize: () => true, onRequest: (log) => logs.push(log) }),
  };
}

/** `keep` gives what the middleware leaves on the request. */
async function behindMiddleware(keep) {
  const { service, logs } = site();
  const handler = createNodeHandler(service);
  const { url } = await serve(async (request, response) =>
    handler(Object.assign(request, keep(Buffer.concat(await request.toArray()), request)), response),
  );
  return { url: `${url}/r`, logs };
}

test.each([
  ["body", (body) => ({ body })],
  ["rawBody", (rawBody) => ({ rawBody, body: {} })],
  [
    "body, inflated",
    (body, { headers }) => ({ body: headers["content-encoding"] ? gunzipSync(body) : body }),
  ],
])("a body that middleware has kept as %s is used", async (_, keep) => {
  const { url } = await behindMiddleware(keep);
  const [work, clone] = [workTreeWith({ a: "1" }), tempDir()];
  await gitAsync(work, ["push", url, "main"]);
  await gitAsync(clone, ["clone", url, "."]);
  const tip = git(work, ["rev-parse", "HEAD"]);
  expect(git(clone, ["rev-parse", "HEAD"])).toBe(tip);
  const headers = { "git-protocol": "version=2", "content-encoding": "gzip" };
  expect((await post(url, "upload-pack", gzipSync(pkt("command=ls-refs", 1, 0)), headers)).text).toContain(
    tip,
  );
});

test.each([
  ["dropped", () => ({})],
  ["decoded as text", (body) => ({ body: String(body) })],
])("a body that middleware has %s is reported to the client and the log", async (_, keep) => {
  const { url, logs } = await behindMiddleware(keep);
  expect((await runGit(workTreeWith({ a: "1" }), ["push", url, "main"])).stderr).toContain(ALREADY_READ);
  expect(logs.at(-1).error.message).toContain(ALREADY_READ);
});

test("the fetch handler reports a used body, and can be given the peer's address", async () => {
  const { service, logs } = site();
  const handler = createFetchHandler(service, { remoteAddress: (_, info) => info.address });
  const request = new Request("http://localhost/r/git-upload-pack", {
    method: "POST",
    headers: { "content-type": "application/x-git-upload-pack-request" },
    body: "0000",
  });
  await request.text();
  expect(await (await handler(request, { address: "10.0.0.7" })).text()).toContain(ALREADY_READ);
  await service.idle();
  expect(logs).toMatchObject([{ remoteAddress: "10.0.0.7" }]);
});
