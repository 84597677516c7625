import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { commitFiles, workTreeWith } from "../support/commits.ts";
import { git, gitAsync, gitBytes, runGit } from "../support/git.ts";
import { tempDir } from "../support/temp.ts";
import { hasChromium, usePages } from "./pages.ts";

const FORGE = fileURLToPath(new URL("../../examples/forge/forge.js", import.meta.url));
const MARKUP = `"'><img src=x onerror=alert(1)>&amp;`;
const BRANCH = `a"><i>#&b`;
const FILE = `${MARKUP}?#%.txt`;

async function startForge(location) {
  const env = { ...process.env, DEVELOPER_PASSWORD: "d", MAINTAINER_PASSWORD: "m" };
  const child = spawn(process.execPath, [FORGE, location, "0"], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill());
  const url = /^listening (.*)/.exec(await once(child.stdout, "data"))[1];
  return { url, as: (user) => url.replace("//", `//${user}:${user[0]}@`) };
}

describe.skipIf(!hasChromium)("the example forge", () => {
  const open = usePages();

  test.each([
    ["a directory", "sha1", () => `${tempDir()}/new`],
    ["SQLite", "sha256", () => `sqlite:${tempDir()}/forge.db`],
  ])("on %s (%s)", async (_, hash, location) => {
    const { url, as } = await startForge(location());
    const work = workTreeWith({ [`d/${FILE}`]: "first\n" }, hash);
    commitFiles(work, { [`d/${FILE}`]: `first\n${MARKUP}\n` }, MARKUP);
    await gitAsync(work, ["push", `${as("maintainer")}/p.git`, "main"]);
    git(work, ["switch", "-qc", "clash", "main~"]);
    commitFiles(work, { [`d/${FILE}`]: "other\n" });
    git(work, ["switch", "-qc", BRANCH, "main"]);
    commitFiles(work, { added: `${MARKUP}\n` }, "Add");
    await gitAsync(work, ["push", `${as("developer")}/p.git`, BRANCH, "clash"]);
    const pushed = await runGit(work, ["push", `${as("developer")}/p.git`, "HEAD:main"]);
    expect(pushed.stderr).toContain("only a maintainer may change main");

    const page = await open(url);
    async function follow(name, ...texts) {
      await page.getByRole("link", { name, exact: true }).first().click();
      for (const text of texts) expect(await page.textContent("main")).toContain(text);
      expect(await page.locator("img, i").count()).toBe(0);
    }
    await follow("p", MARKUP, BRANCH, "1 ahead, 0 behind", "1 ahead, 1 behind");
    await follow("d/", FILE);
    await follow(FILE, `2${MARKUP}`);
    await follow(
      "blame",
      git(work, ["rev-parse", "--short=8", "main~"]),
      git(work, ["rev-parse", "--short=8", "main"]),
    );
    await follow("history", MARKUP, "change");
    await page.goto(`${url}/p/compare?rev=clash`);
    expect(await page.textContent("li")).toBe(`d/${FILE}: content`);
    expect((await page.goto(`${url}/p/file?path=${encodeURIComponent(MARKUP)}`)).status()).toBe(404);
    expect(await page.locator("img").count()).toBe(0);

    async function merge(user) {
      const own = await open(`${url}/p/tree`);
      await own.context().setHTTPCredentials({ username: user, password: user[0] });
      await own.getByRole("link", { name: "compare" }).first().click();
      expect(await own.textContent(".added .code")).toBe(MARKUP);
      await own.getByRole("button", { name: "Merge" }).click();
      return own.textContent("[role=alert], #commits");
    }
    expect(await merge("developer")).toContain("only a maintainer may change main");
    expect(await merge("maintainer")).toContain(`Merge ${BRANCH} into main`);
    await gitAsync(work, ["fetch", `${url}/p.git`, "main:main"]);
    expect(git(work, ["log", "-1", "--format=%an %P", "main"])).toMatch(
      new RegExp(`^maintainer \\w+ ${git(work, ["rev-parse", "HEAD"])}$`),
    );
    const input = Buffer.from(await (await fetch(`${url}/p/archive`)).arrayBuffer());
    expect(spawnSync("gunzip", { input }).stdout.equals(gitBytes(work, ["archive", "main"]))).toBe(true);
  });
});
