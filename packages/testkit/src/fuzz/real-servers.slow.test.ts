import { readdirSync, readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { refsOf } from "../../../../test/support/commits.ts";
import { startGitDaemon } from "../../../../test/support/daemons.ts";
import { copyOf, git, runPackwire } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { host } from "../../../../test/support/hosting.ts";
import { serve } from "../../../../test/support/servers.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const fuzzing = (directory, ...args) =>
  runPackwire(directory, ["fuzz", "--seed=1", "--timeout=30", "--time=300", "--json", ...args]);

test("git daemon and http-backend do not differ, and are left as they were", async () => {
  const [daemon, path] = [await startGitDaemon(), copyOf(ordinaryHistory("sha256"))];
  onTestFinished(daemon.close);
  git(path, ["config", "http.receivePack", "true"]);
  const against = (await serve()).url + path;
  const { status, stdout } = await fuzzing(
    tempDir(),
    "--runs=60",
    "--push",
    "--against",
    against,
    daemon.url + path,
  );
  expect([status, JSON.parse(stdout)]).toMatchObject([0, { runs: 60, findings: [] }]);
  expect(refsOf(path)).toBe(refsOf(ordinaryHistory("sha256")));
});

test("our server does not differ from git, and the run leaves a corpus and JUnit", async () => {
  const [{ url }, directory] = [await host(), tempDir()];
  const flags = ["--runs=120", "--corpus=corpus", "--junit=report.xml"];
  const { status, stdout } = await fuzzing(
    directory,
    ...flags,
    "--against",
    `git upload-pack ${ordinaryHistory()}`,
    url,
  );
  expect([status, JSON.parse(stdout)]).toMatchObject([
    0,
    { format: "packwire-fuzz", version: 1, findings: [] },
  ]);
  expect(readdirSync(`${directory}/corpus/cases`).length).toBeGreaterThan(10);
  expect(readFileSync(`${directory}/report.xml`, "utf8")).toContain('name="no findings"/>');
});

test("conform writes JUnit", async () => {
  const [{ url }, directory] = [await host(), tempDir()];
  await runPackwire(directory, ["conform", "--junit=report.xml", url]);
  expect(readFileSync(`${directory}/report.xml`, "utf8")).toMatch(
    /failures="0".*name="v2-clone"\/>.*<skipped/s,
  );
});
