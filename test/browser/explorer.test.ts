import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, onTestFinished, test } from "vitest";
import { commitFiles, workTreeWith } from "../support/commits.ts";
import { git, gitLines, PACKWIRE, runPackwire } from "../support/git.ts";
import { ordinaryHistory, packFilesOf, packMadeByGit } from "../support/histories.ts";
import { tempDir } from "../support/temp.ts";
import { hasChromium, usePages } from "./pages.ts";

async function explore(...args) {
  const child = spawn(process.execPath, [PACKWIRE, "explore", ...args], { cwd: tempDir() });
  onTestFinished(async () => {
    child.kill();
    expect(await once(child, "close")).toEqual([0, null]);
  });
  return /^listening (http:\/\/127\.0\.0\.1:.*)/.exec(await once(child.stdout, "data"))[1];
}

const cellsOf = async (page, id) => {
  await page.locator(`#${id} tr`).first().waitFor();
  return page
    .locator(`#${id} tr`)
    .evaluateAll((rows) => rows.map(({ cells }) => [...cells].map(({ textContent }) => textContent)));
};

test("explore serves nothing but its own files, and only under its secret path", async () => {
  const url = await explore(ordinaryHistory());
  const paths = ["", "files/0", "/", "/files/0", "files/2", "..%2fmain.js"];
  const statuses = await Promise.all(
    paths.map(async (path) => (await fetch(new URL(path, url), { method: "HEAD" })).status),
  );
  expect(statuses).toEqual([200, 200, 404, 404, 404, 404]);
  expect(await runPackwire(tempDir(), ["explore", "none"])).toMatchObject({
    status: 128,
    stderr: "fatal: 'none' is not a repository or a pack\n",
  });
});

describe.skipIf(!hasChromium)("the explorer", () => {
  const open = usePages();

  test.each(hashAlgorithms)("counts, ranks and chains as git verify-pack does (%s)", async (hash) => {
    const path = ordinaryHistory(hash);
    const entries = gitLines(path, ["verify-pack", "-v", `objects/pack/${packFilesOf(path)[0]}`])
      .filter((line) => /^\w{40}/.test(line))
      .map((line) => line.split(/ +/))
      .map(([id, type, , stored, , depth = 0, base]) => ({
        id,
        type,
        stored: Number(stored),
        depth: Number(depth),
        base,
      }));
    const page = await open(await explore(path));
    const count = (test) => entries.filter(test).length;
    for (const [type, shown] of await cellsOf(page, "types"))
      expect(Number(shown)).toBe(count((entry) => entry.type === type));
    const largest = entries.toSorted((a, b) => b.stored - a.stored).slice(0, 25);
    expect((await cellsOf(page, "largest")).map(([id]) => id)).toEqual(
      largest.map(({ id }) => id.slice(0, 10)),
    );
    const bars = await page
      .locator("#depths li")
      .evaluateAll((items) => items.map(({ title }) => Number(/: (\d+)/.exec(title)[1])));
    expect(bars).toEqual(
      Array.from({ length: Math.max(...entries.map(({ depth }) => depth)) + 1 }, (_, bar) =>
        count(({ depth }) => depth === bar),
      ),
    );

    const chain = [entries.filter(({ type }) => type === "blob").sort((a, b) => b.depth - a.depth)[0]];
    for (const { base } of chain) if (base) chain.push(entries.find(({ id }) => id === base));
    await page.getByLabel("Object id").fill(chain[0].id.slice(0, 8).toUpperCase());
    await page.keyboard.press("Enter");
    expect((await cellsOf(page, "chain")).map(([id]) => id)).toEqual(chain.map(({ id }) => id.slice(0, 10)));
    expect(chain.length).toBeGreaterThan(2);
    expect(await page.locator("#content").textContent()).toBe(
      `${git(path, ["cat-file", "-p", chain[0].id])}\n`,
    );
  });

  test("works by keyboard, and shows names and content as text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const path = workTreeWith({ plain: "1" });
    commitFiles(
      path,
      {
        [`${markup}/${markup}`]: `<script>throw 1</script>${createHash("shake128", { outputLength: 2000 }).digest("hex")}`,
      },
      markup,
    );
    const page = await open(await explore(path));
    const focused = () =>
      page.evaluate(() => document.activeElement.title || document.activeElement.textContent);
    await cellsOf(page, "largest");
    for (let stop = 0; stop < 4; stop++) await page.keyboard.press("Tab");
    await page.keyboard.press("ArrowRight");
    expect(await focused()).toMatch(/^\(commits\): .* in 2 objects/);
    await page.keyboard.press("ArrowLeft");
    await page.keyboard.press("Enter");
    await expect.poll(() => page.locator("#trail li").allTextContents()).toEqual(["All", markup]);
    expect((await cellsOf(page, "largest")).map(([, name]) => name)).toEqual([
      `${markup}/${markup}`,
      `${markup}/`,
    ]);
    await page.keyboard.press("Escape");
    await expect.poll(() => page.locator("#trail li").count()).toBe(1);
    for (const key of ["Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    await expect.poll(focused).toBe(`blob ${git(path, ["rev-parse", `HEAD:${markup}/${markup}`])}`);
    expect(await page.locator("#content").textContent()).toMatch(/^<script>throw 1<\/script>/);
    expect(await page.locator("body img, body script").count()).toBe(0);
  });

  test("takes a dropped pack in either hash, or a folder, and says what is wrong with a damaged pack", async () => {
    const page = await open(await explore());
    const drop = (bytes) =>
      page.evaluate(
        (bytes) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([Uint8Array.from(bytes)], "dropped.pack"));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        },
        [...bytes],
      );
    const text = (id) => expect.poll(() => page.locator(id).textContent(), { timeout: 20_000 });
    for (const hash of hashAlgorithms) {
      const { pack } = packMadeByGit(hash);
      await drop(pack);
      await text("#status").toMatch(
        new RegExp(`^${Buffer.from(pack).readUInt32BE(8)} objects .* SHA-${hash.slice(3)}$`),
      );
    }
    await drop(packMadeByGit("sha1").pack.subarray(0, 1000));
    await text("#error").toMatch(/^'dropped.pack': the pack ends early at offset 1000/);
    await page.locator("#folder").setInputFiles(workTreeWith({ "a.pack": "not one" }));
    await text("#status").toMatch(/^3 objects .* 3 loose/);
  });
});
