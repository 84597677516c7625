import { renameSync } from "node:fs";
import { backendHost, hostHooks, memoryBackend } from "@packwire/store";
import { expect, test, vi } from "vitest";
import { workTreeWith } from "../../../../test/support/commits.ts";
import { gitAsync, runGit } from "../../../../test/support/git.ts";
import { hasPostgres, usePostgres } from "../../../../test/support/postgres-hosting.ts";
import { startServe } from "../../../../test/support/serving.ts";
import { tempDir } from "../../../../test/support/temp.ts";
import { createServer } from "../index.ts";

const postgres = usePostgres();
const statusesOf = (url) =>
  Promise.all(["healthz", "readyz", "metrics"].map(async (name) => (await fetch(`${url}/${name}`)).status));

async function expectOutage(location, cut, mend) {
  const { url, child, running } = await startServe([location]);
  expect(await statusesOf(url)).toEqual([200, 200, 404]);
  await cut();
  for (const _ of [1, 2]) expect(await statusesOf(url)).toEqual([200, 503, 404]);
  await mend();
  await vi.waitFor(async () => expect(await statusesOf(url)).toEqual([200, 200, 404]), 30_000);
  child.kill();
  expect((await running).stderr.match(/the store cannot be reached/g)).toHaveLength(1);
}

test("/readyz fails while the directory is away", async () => {
  const root = `${tempDir({ "root/file": "" })}/root`;
  await expectOutage(
    root,
    () => renameSync(root, `${root}2`),
    () => renameSync(`${root}2`, root),
  );
});

test.runIf(hasPostgres)("/readyz fails while PostgreSQL is down", async () => {
  await expectOutage((await postgres.createDatabase()).url, postgres.crash, postgres.start);
});

test("a backend that does not answer is not ready, and is asked once by all who wait", async () => {
  const readManifest = vi.fn(() => new Promise(() => {}));
  const server = createServer(hostHooks(backendHost({ ...memoryBackend(), readManifest })));
  expect(await Promise.all([server.isReady(), server.isReady()])).toEqual([false, false]);
  expect(readManifest).toHaveBeenCalledOnce();
  expect(await createServer(hostHooks(backendHost(memoryBackend()))).isReady()).toBe(true);
});

test("/metrics counts requests, time and bytes, and names no repository", async () => {
  const { url } = await startServe(["memory:", "--metrics", "--allow-push", "--create"]);
  const work = workTreeWith({ a: "1" });
  await gitAsync(work, ["push", `${url}/secret`, "main:secret"]);
  await runGit(work, ["ls-remote", `${url}/secret-too`]);
  const response = await fetch(`${url}/metrics`);
  const text = await response.text();
  expect(response.headers.get("content-type")).toContain("version=0.0.4");
  expect(text).not.toContain("secret");
  const lines = text
    .trimEnd()
    .split("\n")
    .filter((line) => !/^# (?:HELP|TYPE) packwire_\w+ \S/.test(line));
  for (const line of lines)
    expect(line).toMatch(/^packwire_\w+(?:\{\w+="[^"]+"(?:,\w+="[^"]+")*\})? [\d.e-]+$/);
  const values = Object.fromEntries(lines.map((line) => line.slice("packwire_".length).split(" ")));
  const push = 'transport="http",service="git-receive-pack"';
  expect(values).toMatchObject({
    [`requests_total{${push},outcome="ok"}`]: "2",
    'requests_total{transport="http",service="git-upload-pack",outcome="not-found"}': "1",
    [`request_duration_seconds_bucket{${push},le="+Inf"}`]: "2",
    [`request_duration_seconds_count{${push}}`]: "2",
    packs_waiting: "0",
    requests_running: "0",
    log_dropped_lines_total: "0",
  });
  for (const name of ["received", "sent"])
    expect(Number(values[`${name}_bytes_total{${push}}`])).toBeGreaterThan(200);
});
