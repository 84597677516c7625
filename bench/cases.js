import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { git } from "./sources.js";

const script = (path) => [process.execPath, fileURLToPath(new URL(path, import.meta.url))];

/** Git and packwire take the same arguments. */
const both = (...args) => ({
  git: ["git", ...args],
  packwire: [...script("../packages/cli/bin/packwire.js"), ...args],
});

/** isomorphic-git knows only SHA-1. */
const isomorphic = ({ hash }, ...args) =>
  hash === "sha1" && { "isomorphic-git": [...script("isomorphic.js"), ...args] };

/** Each tool's command runs in an empty directory. Its `answer`, read from there afterwards, has to be git's. */
export const CASES = {
  "index-pack": (source) => ({
    tools: {
      ...both("index-pack", `--object-format=${source.hash}`, "-o", "out.idx", source.pack),
      ...isomorphic(source, "index-pack", source.pack),
    },
    result: (directory) => ({
      answer: createHash("sha1")
        .update(readFileSync(`${directory}/out.idx`))
        .digest("hex"),
    }),
  }),
  "clone-bare": (source) => ({
    tools: {
      ...both("clone", "-q", "--bare", source.url, "out"),
      ...isomorphic(source, "clone-bare", source.url),
    },
    result: (directory) => ({
      answer: git(`${directory}/out`, ["rev-list", "--count", "--objects", "--all"]),
    }),
  }),
  clone: (source) => ({
    tools: both("clone", "-q", source.url, "out"),
    result: (directory) => ({ answer: git(`${directory}/out`, ["status", "--porcelain=v2", "--branch"]) }),
  }),
};
