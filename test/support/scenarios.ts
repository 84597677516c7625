import { expect } from "vitest";
import { copyOf, gitInit, PACKWIRE, runProgram } from "./git.ts";

/** `main` and `side` conflict in `f`. `clean` merges into `main`, `ahead` is ahead of it, and `more` is `side` and another conflict. */
const HISTORY = `
  save() { git add -A; git commit -qm "$1"; }
  mkdir in out; echo 1 >f; seq 9 >notes; echo 1 >g; echo 1 >in/a; echo 1 >out/a; save base
  git switch -qc clean; echo 2 >out/a; echo 1 >out/new; save one; echo 1 >in/new; save two
  git switch -qc side main; echo 2 >f; save side
  git switch -qc more; echo 2 >g; save more
  git switch -q main; echo 3 >f; echo 3 >g; save main
  git switch -qc ahead; echo 2 >out/a; seq 0 9 >notes; save ahead
  git switch -q main`;

/** Refs, logs, the index with its flags, the files, and what is in progress. */
const STATE = `
  cd "$top"; git for-each-ref; git log -g --format='%H %gs' HEAD; git stash list --format='%H %gs'
  git ls-files -sv; git ls-files --resolve-undo; head -c8 .git/index | od -c; grep -r '' --exclude-dir=.git --exclude=.git . | sort
  cd .git; grep -a '' AUTO_MERGE MERGE_* *_HEAD SQUASH_MSG HEAD worktrees/*/HEAD sequencer/todo rr-cache/*/p* said 2>/dev/null
  ls -d sequencer rebase-* BISECT_LOG 2>/dev/null; git config --local -l | grep ^branch`;

const HELPERS = `
  top=$PWD; exec 3>&1 >&2; export GIT_EDITOR=true; git update-index --refresh
  try() { "$@" && echo "$2: ok" >&3 || echo "$2: fails" >&3; }
  show() { "$@" >&3; }
  resolve() { echo 4 >f; git add f; }
  hook() { mkdir -p .git/hooks; printf '#!/bin/sh\\n{ %s; } >>"%s/.git/said"\\n' "$2" "$top" >.git/hooks/$1; chmod +x .git/hooks/$1; }`;

const histories = {};

/**
 * Runs a shell line in two copies of one repository, with `$T` as git and as packwire, and expects the same state afterwards.
 * `try` compares whether a command succeeds too, and `show` its output. Returns what was compared.
 */
export async function expectSameOutcome(line, hash = "sha1") {
  if (!histories[hash]) {
    histories[hash] = gitInit(hash);
    await runProgram("sh", histories[hash], ["-ec", HISTORY]);
  }
  const script = `${HELPERS}\n${line}\nexec >&3\n${STATE}`;
  const [theirs, ours] = await Promise.all(
    ["git", PACKWIRE].map((T) => runProgram("sh", copyOf(histories[hash]), ["-c", script], { env: { T } })),
  );
  expect(ours.stdout, `${ours.stderr}\ngit:\n${theirs.stderr}`).toBe(theirs.stdout);
  expect(ours.stderr).not.toMatch(/TypeError|unknown or unsupported|: not found/);
  return ours;
}
