// Times a clone into memory in Chromium, with packwire and with isomorphic-git in turn.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { launchBrowser, servePage } from "../test/support/browser.js";
import { runHttpBackend } from "../test/support/http-backend.js";
import { median } from "./measure.js";
import { git, prepareSource } from "./sources.js";

/** Each gives a function that clones with a checkout, and returns `HEAD`. */
const TOOLS = {
  packwire: `import { clone, MemoryFileSystem } from "packwire";
    export default async (url) => (await (await clone(url, "/r", { fs: new MemoryFileSystem() })).refs.resolve("HEAD")).id;`,
  "isomorphic-git": `import { Buffer } from "buffer/";
    import git from "isomorphic-git";
    import http from "isomorphic-git/http/web";
    import { memoryFiles } from "./bench/memory-files.js";
    Object.assign(globalThis, { Buffer });
    export default async (url) => {
      const fs = memoryFiles();
      await git.clone({ fs, http, url, dir: "/r" });
      return git.resolveRef({ fs, dir: "/r", ref: "HEAD" });
    };`,
};

const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
const source = prepareSource(`${scratch}/source.git`, process.argv[2]);
const browser = await launchBrowser();
const backend = (request, response) => runHttpBackend(request, response, { root: scratch });
const tools = await Promise.all(
  Object.entries(TOOLS).map(async ([name, code]) => ({
    name,
    site: await servePage(code, backend),
    seconds: [],
  })),
);
try {
  for (let run = 0; run < 5; run++) {
    for (const { name, site, seconds } of tools) {
      const page = await browser.newPage();
      await page.goto(site.url);
      // The browser is still busy with the last page's end and this one's start.
      await page.waitForTimeout(1500);
      const start = performance.now();
      const head = await page.evaluate(
        async (url) => (await globalThis.load()).default(url),
        `${site.url}/source.git`,
      );
      seconds.push((performance.now() - start) / 1000);
      if (head !== git(source.path, ["rev-parse", "HEAD"])) throw new Error(`${name}'s result is not git's`);
      await page.close();
    }
  }
  const [ours, theirs] = tools.map(({ seconds }) => median(seconds));
  console.log(`${source.summary}; Chromium ${browser.version()}; medians of 5 runs`);
  console.log(
    `packwire ${ours.toFixed(2)} s, isomorphic-git ${theirs.toFixed(2)} s: ${(theirs / ours).toFixed(1)}× as long`,
  );
} finally {
  await Promise.all([browser.close(), ...tools.map(({ site }) => site.close())]);
  rmSync(scratch, { recursive: true });
}
