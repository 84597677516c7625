// A library call in this process, which opens the repository each time, against spawning git and reading its output.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { promisify } from "node:util";
import { decodeText } from "@packwire/bytes";
import { Repository } from "packwire";
import { NO_SETTINGS } from "../ageing/site.js";
import { CURRENT_BIN, inTurns } from "../measure.js";
import { checkoutOf, git } from "../sources.js";

async function idsOf(commits) {
  const ids = [];
  for await (const { id } of commits) ids.push(id);
  return ids.join();
}

const idsIn = (text) => (text.match(/(?<=^commit )\w+/gm) ?? []).join();

/** The file that the last 500 commits change most, of those in a directory. */
export function busiestFile(path) {
  const present = new Set(git(path, ["ls-tree", "-r", "--name-only", "HEAD"]).split("\n"));
  const counts = new Map();
  for (const name of git(path, ["log", "-500", "--format=", "--name-only"]).split("\n"))
    if (name.includes("/") && present.has(name)) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0][0];
}

/** For each case: git's arguments, the call, and what in git's output the call's result has to equal. */
export const CALLS = {
  "read-file": (file) => ({
    args: ["cat-file", "blob", `HEAD:${file}`],
    call: async (repository) => (await repository.files()).readFile(file).then(decodeText),
  }),
  log: () => ({ args: ["log"], call: (repository) => idsOf(repository.log()), answer: idsIn }),
  "log-path": (file) => ({
    args: ["log", "--", file],
    call: (repository) => idsOf(repository.log("HEAD", { paths: file })),
    answer: idsIn,
  }),
  diff: (_, from) => ({
    isBare: true,
    args: ["diff", "--full-index", from, "HEAD"],
    async call(repository) {
      let text = "";
      for (const change of await repository.diff({ from, to: "HEAD" }))
        text += await change.patch({ binary: false });
      return text;
    },
  }),
  status: () => ({
    args: ["status", "--porcelain"],
    call: async (repository) => (await repository.status()).changes.map(({ path }) => path).join(),
  }),
};

export async function timeCalls(source, names, { skip, runs, report }) {
  const checkout = checkoutOf(source);
  const env = { ...process.env, ...NO_SETTINGS };
  const file = busiestFile(checkout);
  const from = git(checkout, ["rev-list", "--first-parent", "-201", "HEAD"])
    .split("\n")
    .find((id) => git(checkout, ["rev-list", "--count", `${id}..HEAD`]) >= 200);
  const gits = { git: "git" };
  if (existsSync(`${CURRENT_BIN}/git`) && !skip.includes("current git"))
    gits["current git"] = `${CURRENT_BIN}/git`;
  for (const name of names) {
    const { args, call, answer = (text) => text, isBare } = CALLS[name](file, from);
    const cwd = isBare ? source.path : checkout;
    const spawnGit = async (program, encoding = "utf8") =>
      (await promisify(execFile)(program, args, { cwd, env, encoding, maxBuffer: 2 ** 30 })).stdout;
    async function packwire() {
      const repository = await Repository.open(cwd, { env });
      return call(repository).finally(() => repository.close());
    }
    if ((await packwire()) !== answer(decodeText(await spawnGit(Object.values(gits).at(-1), "buffer"))))
      throw new Error(`${name}: the result is not git's`);
    const jobs = {
      ...Object.fromEntries(Object.entries(gits).map(([tool, program]) => [tool, () => spawnGit(program)])),
      packwire,
    };
    report(name, await inTurns({ runs, warmUps: 3 }, () => ({ jobs })));
  }
}
