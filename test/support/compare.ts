import { expect, test } from "vitest";
import { gitSince, runGit, runPackwire } from "./git.ts";

/** Splits at spaces, except inside single quotes. */
export const words = (line) =>
  Array.from(line.matchAll(/'([^']*)'|\S+/g), ([whole, quoted]) => quoted ?? whole);

/** Runs a command with git and with packwire, and expects the same output and status. `ours` may be a twin of `theirs`. */
export async function expectSame(theirs, line, { ours = theirs, ...options } = {}) {
  const args = typeof line === "string" ? words(line) : line;
  const [expected, actual] = await Promise.all([
    runGit(theirs, args, options),
    runPackwire(ours, args, options),
  ]);
  const shown = ({ status, stdout }, directory) => ({
    args,
    status,
    stdout: stdout.replaceAll(directory, "<here>"),
  });
  expect(shown(actual, ours), actual.stderr).toEqual(shown(expected, theirs));
  expect(actual.stderr).not.toMatch(/\n\s+at |TypeError|RangeError|Cannot read/);
  return actual;
}

/**
 * The lines of a template, trimmed, for `test.each`. One that ends in `# since 2.56` or `# before 2.56` is only for
 * such a git, and with any other is reported as skipped.
 */
export const cases = ([text]) =>
  text.split("\n").flatMap((whole) => {
    const [, line, bound, version] = /^\s*(.*?)\s*(?:# (since|before) (2\.\d+))?$/.exec(whole);
    if (!bound || gitSince(version) === (bound === "since")) return line ? [line] : [];
    // A test cannot be declared inside another.
    const report = expect.getState().currentTestName ? console.warn : test.skip;
    report(`${line} (needs a git ${bound} ${version})`);
    return [];
  });
