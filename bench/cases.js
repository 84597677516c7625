import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { CURRENT_BIN } from "./measure.js";
import { checkoutOf, cloneRequest, git } from "./sources.js";

const script = (path) => [process.execPath, fileURLToPath(new URL(path, import.meta.url))];

/** Git and packwire take the same arguments. */
const both = (...args) => ({
  git: ["git", ...args],
  ...(existsSync(`${CURRENT_BIN}/git`) && { "current git": [`${CURRENT_BIN}/git`, ...args] }),
  packwire: [...script("../packages/cli/bin/packwire.cjs"), ...args],
});

/** The same, with standard output going to the file `out`, and standard input from `input`. */
const redirected = (tools, input = "") =>
  Object.fromEntries(
    Object.entries(tools).map(([tool, command]) => [
      tool,
      ["sh", "-c", 'printf %s "$0" >in; exec "$@" <in >out', input, ...command],
    ]),
  );

/** How many objects a pack says that it has. */
function packResult(directory) {
  const bytes = readFileSync(`${directory}/out`);
  return { answer: bytes.readUInt32BE(bytes.indexOf("PACK\0\0\0\x02") + 8), size: bytes.length };
}

/** The other JavaScript libraries know only SHA-1. */
const peers = ({ hash }, ...args) =>
  hash === "sha1" && {
    "isomorphic-git": [...script("isomorphic.js"), ...args],
    "just-git": [...script("just-git.js"), ...args],
  };

const printed = (directory) => ({
  answer: createHash("sha1")
    .update(readFileSync(`${directory}/out`))
    .digest("hex"),
});

/** A case whose answer is what it prints. The peers have formats of their own, and so give none. */
const printing = (tools, others) => ({
  tools: redirected({ ...tools, ...others }),
  result: (directory, tool) => (tool in tools ? printed(directory) : {}),
});

/** `origin` of a path in a checkout, which has to be found unchanged, against git's walk of the same history. */
function originCase(source, choosePath) {
  const top = checkoutOf(source);
  const path = choosePath(git(top, ["ls-files", "-z"]).split("\0").filter(Boolean));
  return {
    tools: redirected({
      git: ["git", "-C", source.path, "rev-list", "--objects", "--all"],
      packwire: both("origin", `${top}/${path}`, source.path).packwire,
    }),
    result: (directory, tool) => ({
      answer: tool === "git" || /^.* same, 0 changed, 0 added/.test(readFileSync(`${directory}/out`, "utf8")),
    }),
  };
}

/** The first C file in `src`, or failing that the first file in any directory. */
const sourceFile = (paths) =>
  paths.find((path) => /^src\/.*\.c$/.test(path)) ?? paths.find((path) => path.includes("/")) ?? paths[0];

/** Each tool's command runs in an empty directory. Its `answer`, read from there afterwards, has to be git's. */
export const CASES = {
  "index-pack": (source) => ({
    tools: {
      ...both("index-pack", `--object-format=${source.hash}`, "-o", "out.idx", source.pack),
      // just-git has no such call.
      ...peers(source, "index-pack", source.pack),
      "just-git": undefined,
    },
    result: (directory) => ({
      answer: createHash("sha1")
        .update(readFileSync(`${directory}/out.idx`))
        .digest("hex"),
    }),
  }),
  "index-pack-sha1dc": (source) => ({
    ...CASES["index-pack"](source),
    tools: both(
      "-c",
      "packwire.detectCollisions=true",
      "index-pack",
      `--object-format=${source.hash}`,
      "-o",
      "out.idx",
      source.pack,
    ),
  }),
  "rev-list": (source) => printing(both("-C", source.path, "rev-list", "--objects", "--all")),
  "cat-file": (source) => ({
    // Gigabytes come out, which are checked by their sum and never stored.
    tools: Object.fromEntries(
      Object.entries(both("-C", source.path, "cat-file", "--batch-all-objects", "--batch")).map(
        ([tool, command]) => [tool, ["sh", "-c", '"$@" | cksum >out', "sh", ...command]],
      ),
    ),
    result: printed,
  }),
  log: (source) => printing(both("-C", checkoutOf(source), "log"), peers(source, "log", checkoutOf(source))),
  status: (source) =>
    printing(
      both("-C", checkoutOf(source), "status", "--porcelain"),
      peers(source, "status", checkoutOf(source)),
    ),
  "ls-tree": (source) => printing(both("-C", source.path, "ls-tree", "HEAD")),
  version: () => ({
    tools: {
      git: ["git", "--version"],
      "node -e 0": [process.execPath, "-e", "0"],
      packwire: both("--version").packwire,
    },
    result: () => ({}),
  }),
  "pack-objects": (source) => ({
    tools: redirected(
      both(
        "-C",
        source.path,
        "pack-objects",
        "-q",
        "--all",
        "--stdout",
        "--no-reuse-delta",
        "--delta-base-offset",
      ),
    ),
    result: packResult,
  }),
  "upload-pack": (source) => ({
    tools: redirected(
      Object.fromEntries(
        Object.entries(both("upload-pack", "--stateless-rpc", source.path)).map(([tool, command]) => [
          tool,
          ["env", "GIT_PROTOCOL=version=2", ...command],
        ]),
      ),
      cloneRequest(source),
    ),
    result: (directory) => ({
      ...packResult(directory),
      answer: readFileSync(`${directory}/out`, "latin1").endsWith("0000"),
    }),
  }),
  gitoid(source) {
    const top = `${source.path}.files`;
    mkdirSync(top);
    git(source.path, ["--work-tree", top, "read-tree", "-u", "--reset", "HEAD"]);
    rmSync(`${source.path}/index`);
    const paths = readdirSync(top, { recursive: true, withFileTypes: true }).flatMap((entry) =>
      entry.isFile() ? `${entry.parentPath}/${entry.name}\n` : [],
    );
    writeFileSync(`${top}.list`, paths.join(""));
    return {
      tools: redirected({
        git: ["sh", "-c", 'exec git -C "$0" hash-object --stdin-paths <"$1"', source.path, `${top}.list`],
        packwire: both("gitoid", "-r", ...(source.hash === "sha256" ? ["--sha256"] : []), top).packwire,
      }),
      result: (directory) => ({
        answer: readFileSync(`${directory}/out`, "latin1")
          .match(/(?<=^|^gitoid:blob:\w+:)[0-9a-f]{40,}/gm)
          .sort()
          .join(),
      }),
    };
  },
  origin: (source) => originCase(source, () => ""),
  "origin-directory": (source) => originCase(source, (paths) => sourceFile(paths).split("/")[0]),
  "origin-file": (source) => originCase(source, sourceFile),
  "clone-bare": (source) => ({
    tools: {
      ...both("clone", "-q", "--bare", source.url, "out"),
      ...peers(source, "clone-bare", source.url),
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
