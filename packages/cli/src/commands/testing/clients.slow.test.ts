import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runPackwire } from "../../../../../test/support/git.ts";
import { tempDir } from "../../../../../test/support/temp.ts";

const GIT = "git clone {url} {dir}";

test.concurrent("git passes every rule", { timeout: 300_000 }, async () => {
  const { status, stdout } = await runPackwire(tempDir(), ["conform", "--client", GIT]);
  expect(stdout).toMatch(/\n\d\d passed, 0 failed, 0 skipped\n$/);
  expect(status).toBe(0);
});

test.concurrent("a client that hides its failures is found out, kept in the corpus, and replayed", async () => {
  const [cwd, scratch] = [tempDir(), tempDir()];
  const fuzz = (client: string, ...flags: string[]) =>
    runPackwire(cwd, ["fuzz", "--client", client, ...flags], { env: { TMPDIR: scratch } });
  const careless = `${GIT} || true`;
  const flags = ["--seed=1", "--keep-going", "--corpus=corpus", "--json"];

  const first = await fuzz(careless, ...flags, "--runs=10", "--junit=report.xml");
  const { runs, findings } = JSON.parse(first.stdout);
  expect([first.status, runs, findings[0].kind]).toEqual([1, 10, "bad-clone"]);
  // However many replies git refuses, the fault is one.
  expect([findings.length, findings[0].count > 1]).toEqual([1, true]);
  expect(readFileSync(`${cwd}/report.xml`, "utf8")).toContain(`failures="${findings.length}"`);
  expect(JSON.parse((await fuzz(careless, ...flags, "--runs=0")).stdout).findings).toHaveLength(
    findings.length,
  );

  expect((await fuzz(careless, "--replay", findings[0].file)).stdout).toMatch(/^bad-clone: /);
  expect(await fuzz(GIT, "--replay", findings[0].file)).toMatchObject({ status: 0 });
  expect(readdirSync(scratch)).toEqual([]);
});

test.each([
  [["conform", "--client", GIT, "--push"], "--push cannot be used with --client"],
  [["fuzz", "--client", GIT, "--against", "."], "--against cannot be used with --client"],
  [["fuzz", "--client", GIT, "."], "give either"],
])("%j is refused", async (args, message) => {
  expect(await runPackwire(tempDir(), args)).toMatchObject({
    status: 129,
    stderr: expect.stringContaining(message),
  });
});
