import { readFileSync } from "node:fs";
import { encodeText } from "@packwire/bytes";
import { anyDamage, anyText } from "@packwire/testkit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { git, gitSince, tryGit } from "../../../test/support/git.ts";
import { expectFailure, forAll, valueOrGitError } from "../../../test/support/properties.ts";
import { tempDir } from "../../../test/support/temp.ts";
import { Config, ConfigFile, checkGitmodules } from "./index.ts";

const sample = `# top
[Core]
\tbare
  Editor = "vi  " -n\\t\\"x\\" # which
[remote "Or\\"ig.in"] url = a\\
b
\tfetch = ^refs/heads/x
\tfetch =
[old.Style]
\tkey=1k
`;

const listed = (file) =>
  file.entries.map(({ key, value }) => (value === null ? `${key}\0` : `${key}\n${value}\0`)).join("");
const listedByGit = (content) =>
  tryGit("/", ["config", "-f", `${tempDir({ config: content })}/config`, "-lz"]);

test("any value in any subsection round-trips, and git reads the same", () =>
  forAll(anyText("\n\0"), anyText("\0"), (subsection, value) => {
    const content = new ConfigFile(sample).add(`s.${subsection}.k`, value).encode();
    expect(new ConfigFile(content).entries.at(-1)).toEqual({ key: `s.${subsection}.k`, value });
    expect(listed(new ConfigFile(content))).toBe(listedByGit(content).stdout);
  }));

test.each([sample, `\ufeff${sample}`, sample.replaceAll("\n", "\r\n"), sample.trimEnd(), ""])(
  "file %# is read as by git, and kept",
  (text) => {
    const file = new ConfigFile(encodeText(text));
    expect([listed(file), String(file)]).toEqual([listedByGit(text).stdout, text]);
  },
);

// Earlier versions of git read a tab inside an unquoted value as a space.
test.runIf(gitSince("2.45"))("a damaged file is read or refused as by git", () =>
  forAll(anyDamage(encodeText(sample)), async (damaged) => {
    const file = await valueOrGitError(() => new ConfigFile(damaged));
    // Git cuts a string short at NUL.
    fc.pre(!damaged.includes(0));
    const { status, stdout } = listedByGit(damaged);
    expect(file && listed(file)).toBe(status === 0 ? stdout : undefined);
  }),
);

test.each([
  [["core.new", " x#"], (file) => file.set("core.new", " x#")],
  [["a.b c.d", "1"], (file) => file.set("a.b c.d", "1")],
  [["--unset", "old.style.key"], (file) => file.unset("old.style.key")],
  [["--unset", "core.bare"], (file) => file.unset("core.bare")],
  [["--replace-all", 'remote.Or"ig.in.fetch', "z"], (file) => file.replaceAll('remote.Or"ig.in.fetch', "z")],
  [["--rename-section", "Core", "x.y"], (file) => file.renameSection("core", "x.y")],
  [["--remove-section", "Core"], (file) => file.removeSection("core")],
])("the edit %j leaves the file as git does", (args, edit) => {
  const path = `${tempDir({ config: sample })}/config`;
  git("/", ["config", "-f", path, ...args]);
  const file = new ConfigFile(sample);
  edit(file);
  expect(String(file)).toBe(readFileSync(path, "utf8"));
});

test("a changed value keeps its comment", () => {
  expect(String(new ConfigFile(sample).set("core.editor", "ed"))).toContain("\n  editor = ed # which\n");
});

test("typed lookups", async () => {
  const config = new Config(new ConfigFile(sample).entries);
  expect([
    config.getBoolean("CORE.bare"),
    config.getInteger("old.style.key"),
    config.subsections("remote"),
  ]).toEqual([true, 1024, ['Or"ig.in']]);
  await expectFailure(() => config.getInteger("core.editor"), "invalid-config", /bad numeric/);
  await expectFailure(() => config.get("core.bare"), "invalid-config", /missing value/);
  await expectFailure(
    () => new Config([{ key: "a.b", value: null, scope: "command" }]).getInteger("a.b"),
    "invalid-config",
    /: unable to parse 'a\.b' from command-line config$/,
  );
  await expectFailure(
    () => new ConfigFile(Buffer.from(`\ufeff${sample}`, "utf16le")),
    "invalid-config",
    /UTF-16/,
  );
});

test.each([
  ['[submodule "../x"]\npath=x', ["gitmodulesName"]],
  ['[submodule "x"]\nurl=-u\npath=-p\nupdate=!sh', ["gitmodulesUrl", "gitmodulesPath", "gitmodulesUpdate"]],
  [
    '[submodule "x"]\nurl=https://a%0ab/\nurl=https:///x\nurl=../x.git\n[',
    ["gitmodulesUrl", "gitmodulesUrl", "gitmodulesParse"],
  ],
])("the .gitmodules %j", (text, ids) => {
  expect(checkGitmodules(encodeText(text)).map(({ id }) => id)).toEqual(ids);
});
