import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { addCommits, commitFiles, expectSound, refsOf } from "../support/commits.ts";
import { randomNumbers } from "../support/generate.js";
import { copyOf, git, gitInit, PACKWIRE, packwire, runGit, runProgram } from "../support/git.ts";
import { tempDir, writeFiles } from "../support/temp.ts";

// Git and packwire work in one repository at once, while packwire is paused and killed. MODEL_RUNS asks for more.

const INTERRUPT = fileURLToPath(new URL("interrupt.cjs", import.meta.url));
const FIRST = Number(process.env.TEST_SEED ?? 1);
const RUNS = Number(process.env.MODEL_RUNS ?? 2);

const ours = (cwd, args, env) =>
  runProgram(process.execPath, cwd, ["--require", INTERRUPT, PACKWIRE, ...args], { env });

const pushToOurs = (source, hub, refspec, env) => {
  const receiver = `'${process.execPath}' --require '${INTERRUPT}' '${PACKWIRE}' receive-pack`;
  return runGit(source, ["push", "-q", `--receive-pack=${receiver}`, hub, refspec], { env });
};

/** A work tree with a pack, loose objects, loose and packed refs, and a second repository that is ahead of it. */
function setUp(hash) {
  const hub = gitInit(hash);
  commitFiles(hub, { a: "1" });
  // Otherwise a gc packs the loose objects of a commit that is being made, and the next `repack -ad` drops them.
  // Git loses its own commits that way.
  git(hub, ["config", "gc.cruftPacks", "false"]);
  git(hub, ["branch", "packed"]);
  git(hub, ["gc", "-q"]);
  const source = tempDir();
  git(source, ["clone", "-q", "--bare", "--no-local", hub, "."]);
  commitFiles(hub, { a: "2" });
  git(hub, ["repack", "-dq"]);
  commitFiles(hub, { b: "3" });
  return { hub, source };
}

const filesIn = (directory, pattern) =>
  readdirSync(directory, { recursive: true }).filter((name) => pattern.test(name));

/** As git tells people to after a crash. These are the locks that a killed git leaves too. */
function removeStaleLocks(hub) {
  for (const name of filesIn(
    `${hub}/.git`,
    /^(?:refs\/.*|(?:worktrees\/.*)?(?:packed-refs|HEAD|index))\.lock$/,
  ))
    rmSync(`${hub}/.git/${name}`);
}

describe.each(hashAlgorithms)("at every step of a command (%s)", (hash) => {
  const start = setUp(hash);
  const tip = addCommits(start.source, "refs/heads/main", 3);
  const commands = {
    push: (hub, env) => pushToOurs(start.source, hub, "main:refs/heads/new", env),
    fetch: (hub, env) => ours(hub, ["fetch", "-q", start.source, "main:new"], env),
    commit(hub, env) {
      writeFiles(hub, { a: "4" });
      return ours(hub, ["commit", "-qam", "new"], env);
    },
    gc: (hub, env) => ours(hub, ["gc", "--prune=now"], env),
  };

  /** Runs the command once for each step that it has, on a fresh copy. */
  async function atEachStep(name, interruption, check) {
    let step = 1;
    for (; ; step++) {
      const [hub, note] = [copyOf(start.hub), `${tempDir()}/note`];
      const env = { INTERRUPT_AT: step, INTERRUPT_NOTE: note, INTERRUPT_WITH: interruption?.(hub) };
      const outcome = await commands[name](hub, env);
      if (!existsSync(note)) break;
      await check(hub, outcome).catch((error) => {
        throw new Error(`before ${readFileSync(note, "utf8")}`, { cause: error });
      });
    }
    expect(step).toBeGreaterThan(3);
  }

  test.each(Object.keys(commands))("git can repack during a %s", { timeout: 300_000 }, (name) =>
    atEachStep(
      name,
      (hub) => `cd '${hub}' && git repack -adq --window=0; git pack-refs --all; git gc -q; git repack -adq`,
      async (hub, { status, stderr }) => {
        expect([status, stderr]).toEqual([0, ""]);
        expectSound(hub);
        if (name === "gc") expect(refsOf(hub)).toBe(refsOf(start.hub));
        else if (name === "commit") expect(git(hub, ["show", "main:a"])).toBe("4");
        else expect(git(hub, ["rev-parse", "new"])).toBe(tip);
        expect(filesIn(`${hub}/.git`, /\.(?:keep|lock|pid)$|tmp_/)).toEqual([]);
      },
    ),
  );

  test.each(Object.keys(commands))("a killed %s stops no later gc", { timeout: 300_000 }, (name) =>
    atEachStep(name, undefined, async (hub) => {
      expectSound(hub);
      const [refs, twin] = [refsOf(hub), copyOf(hub)];
      await packwire(hub, ["gc"]);
      expect([refsOf(hub), filesIn(`${hub}/.git/objects`, /\.keep$|tmp_/)]).toEqual([refs, []]);
      expectSound(hub);
      removeStaleLocks(twin);
      git(twin, ["gc", "-q"]);
      expect(refsOf(twin)).toBe(refs);
    }),
  );
});

test.each(Array.from({ length: RUNS }, (_, run) => [FIRST + run, hashAlgorithms[(FIRST + run) % 2]]))(
  "nothing that was acknowledged is lost among writers and repacks, seed %i (%s)",
  { timeout: 300_000 },
  async (seed, hash) => {
    const { hub, source } = setUp(hash);
    const desk = tempDir();
    git(hub, ["worktree", "add", "-q", "-b", "desk", desk]);
    const acknowledged = new Map();
    let kills = 0;

    /** A third of the commands run in peace, and the others are paused or killed at some step. */
    const fate = (random) => {
      const kind = random(3);
      kills += Number(kind === 2);
      const at = 1 + random(10);
      return kind === 0 ? {} : { INTERRUPT_AT: at, INTERRUPT_WITH: kind === 1 ? "sleep 0.4" : undefined };
    };
    const transfer = (name, send) => async (round, env) => {
      const id = addCommits(source, `refs/heads/${name}`, 2, round === 0 ? "main" : name);
      const ref = `refs/heads/${name}-${round}`;
      if ((await send(`${name}:${ref}`, env)).status === 0) acknowledged.set(ref, id);
    };
    const commit = (path, run) => async (round, env) => {
      writeFiles(path, { a: `${path} ${round}` });
      const own = path === desk ? [`worktrees/${desk.split("/").at(-1)}`, "desk"] : undefined;
      const { status } = await run(["commit", "-qam", `round ${round}`], env);
      if (status === 0) acknowledged.set(`${own?.[1] ?? "main"} ${round}`, git(path, ["rev-parse", "HEAD"]));
      else if (own && status === "SIGKILL")
        for (const name of [`${own[0]}/index`, `${own[0]}/HEAD`, "refs/heads/desk"])
          rmSync(`${hub}/.git/${name}.lock`, { force: true });
    };
    const writers = [
      transfer("pushed", (refspec, env) => pushToOurs(source, hub, refspec, env)),
      transfer("fetched", (refspec, env) =>
        ours(hub, ["fetch", "-q", "--no-write-fetch-head", source, refspec], env),
      ),
      transfer("by-git", (refspec) =>
        runGit(hub, ["-c", "gc.auto=0", "-c", "maintenance.auto=0", "fetch", "-q", source, refspec]),
      ),
      commit(desk, (args, env) => ours(desk, args, env)),
      commit(hub, (args) => runGit(hub, ["-c", "gc.auto=0", "-c", "maintenance.auto=0", ...args])),
    ];
    const chores = [
      ["repack", "-adq"],
      ["gc", "-q"],
      ["pack-refs", "--all"],
    ];
    const keepers = [
      (round) => runGit(hub, chores[round % 3]),
      (round, env) => ours(hub, chores[round % 2], env),
    ];

    let writing = writers.length;
    const act = async (actor, index, goesOn) => {
      const random = randomNumbers(Math.imul(seed * 16 + index, 0x9e3779b1));
      for (let round = 0; goesOn(round); round++) await actor(round, fate(random));
    };
    await Promise.all([
      ...writers.map((actor, index) => act(actor, index, (round) => round < 15).finally(() => writing--)),
      ...keepers.map((actor, index) => act(actor, 8 + index, () => writing > 0)),
    ]);

    expect([acknowledged.size > 30, kills > 5]).toEqual([true, true]);
    await packwire(hub, ["gc"]);
    removeStaleLocks(hub);
    git(hub, ["gc", "-q", "--prune=now"]);
    expectSound(hub);
    for (const [name, id] of acknowledged) {
      if (name.startsWith("refs/")) expect(git(hub, ["rev-parse", name]), name).toBe(id);
      else git(hub, ["merge-base", "--is-ancestor", id, name.split(" ")[0]]);
    }
  },
);
