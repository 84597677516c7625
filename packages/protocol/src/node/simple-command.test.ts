import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { splitSimpleCommand } from "./simple-command.ts";

const ARGUMENTS = ["a b", "$x"];

test.each([
  `"C:\\Program Files\\x.exe" --wait "$@"`,
  `'it'\\''s' a\\ b "\\$1 \\"q\\"" '' x#y x~`,
  `  git-credential-store   --file=a get `,
])("%s is split as sh splits it", (line) => {
  const printed = execFileSync("sh", ["-c", `printf '%s\\n' ${line}`, "sh", ...ARGUMENTS], {
    encoding: "utf8",
  });
  expect(splitSimpleCommand(line, ARGUMENTS).words).toEqual(printed.split("\n").slice(0, -1));
});

test.each([
  "a | b",
  "a; b",
  "a\nb",
  "a $HOME",
  'a "$1"',
  "a *",
  "a ~/b",
  "A=1 b",
  "a `b`",
  "a > b",
  "a 'b",
  "f() { b; }",
])("%j needs a shell", (line) => expect(splitSimpleCommand(line, ARGUMENTS)).toBeUndefined());
