// Times commands at ten times the objects, the refs and the packs. None should take over twelve times as long.

import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { generateHistory } from "../test/support/generate.js";
import { measure, median } from "./measure.js";
import { PACKWIRE } from "./serving.js";
import { git } from "./sources.js";

const packOf = (path) =>
  `${path}/objects/pack/${readdirSync(`${path}/objects/pack`).find((name) => name.endsWith(".pack"))}`;
/** Unrelated histories of one size, each in a pack of its own. */
function importHistories(path, count, commits) {
  for (let seed = 1; seed <= count; seed++) {
    const script = generateHistory({ commits, files: 100, lines: 30, seed });
    const own =
      seed === 1 ? script : script.replace(/refs\/(?:heads|tags)\/|^tag (?=v\d+\nfrom)/gm, `$&${seed}/`);
    git(path, ["-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"], own);
  }
}

const walk = (path) => ["-C", path, "rev-list", "--objects", "--all"];
const mirror = (path) => ["clone", "-q", "--mirror", path, "out"];

const DIMENSIONS = {
  histories: {
    size: 2,
    fill(path, count) {
      importHistories(path, count, 2500);
      git(path, ["repack", "-adq", "--no-write-bitmap-index"]);
    },
    commands: {
      "index-pack": (path) => ["index-pack", "-o", "out.idx", packOf(path)],
      "rev-list --objects": walk,
      "clone --mirror": mirror,
    },
  },
  refs: {
    size: 50_000,
    fill(path, count) {
      importHistories(path, 1, 100);
      const ids = git(path, ["rev-list", "main"]).split("\n");
      const lines = Array.from(
        { length: count },
        (_, n) => `${ids[n % ids.length]} refs/pull/${1e6 + n}/head\n`,
      );
      writeFileSync(
        `${path}/packed-refs`,
        `# pack-refs with: peeled fully-peeled sorted \n${lines.join("")}`,
      );
    },
    commands: {
      "show-ref": (path) => ["-C", path, "show-ref"],
      "ls-remote": (path) => ["ls-remote", path],
      "clone --mirror": mirror,
    },
  },
  packs: {
    size: 50,
    fill: (path, count) => importHistories(path, count, 10),
    commands: { "rev-list --objects": walk, "clone --mirror": mirror },
  },
};

const scratch = mkdtempSync(`${tmpdir()}/packwire-bench-`);
try {
  for (const [dimension, { size, fill, commands }] of Object.entries(DIMENSIONS)) {
    if (process.argv[2] && process.argv[2] !== dimension) continue;
    const paths = [size, size * 10].map((count) => {
      const path = mkdtempSync(`${scratch}/source-`);
      git(path, ["init", "-q", "--bare", "-b", "main"]);
      fill(path, count);
      console.log(
        `${count} ${dimension}:`,
        git(path, ["count-objects", "-v"])
          .match(/^(?:in-pack|packs): .*/gm)
          .join(", "),
      );
      return path;
    });
    for (const [name, argsFor] of Object.entries(commands)) {
      const times = [[], []];
      for (const side of [0, 1, 0, 1, 0, 1])
        times[side].push(
          (
            await measure(
              [process.execPath, PACKWIRE, ...argsFor(paths[side])],
              mkdtempSync(`${scratch}/run-`),
            )
          ).seconds,
        );
      const [small, large] = times.map(median);
      console.log(
        `  ${name}: ${small.toFixed(2)} s, then ${large.toFixed(2)} s: ${(large / small).toFixed(1)}×`,
      );
    }
  }
} finally {
  rmSync(scratch, { recursive: true });
}
