import { execFileSync } from "node:child_process";
import { closeSync, createReadStream, openSync, readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { tempDir } from "../../../../test/support/temp.ts";
import { createLog } from "./log.ts";

test("a reader that stalls holds nothing up, and is told how many lines it missed", async () => {
  const path = `${tempDir()}/pipe`;
  execFileSync("mkfifo", [path]);
  const descriptor = openSync(path, "r+");
  const log = createLog({ descriptor, maxBuffered: 200_000 });
  for (let count = 0; count < 1000; count++) log.write({ count, padding: "x".repeat(1000) });
  expect(await log.flush(50)).toBe(false);
  const reading = createReadStream(path, "utf8").toArray();
  expect(await log.flush(30_000)).toBe(true);
  closeSync(descriptor);
  const lines = (await reading)
    .join("")
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  const kept = lines.filter(({ padding }) => padding).map(({ count }) => count);
  expect(kept).toEqual([...Array(1000 - log.dropped).keys()]);
  expect(lines.filter(({ event }) => event)).toMatchObject([{ event: "dropped", lines: log.dropped }]);
});

test("a client's text stays on its line, and does nothing to a terminal", async () => {
  const path = `${tempDir()}/log`;
  const descriptor = openSync(path, "w");
  onTestFinished(() => closeSync(descriptor));
  const log = createLog({ descriptor });
  const warning = 'a\n{"forged":1}\x1b[2J\x9b';
  log.hooks.onWarning(warning);
  await log.flush(30_000);
  const text = readFileSync(path, "utf8");
  expect(text).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(text).warning).toBe(warning);
});
