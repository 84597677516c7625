import { readFileSync } from "node:fs";
import { parseAccessRules } from "@packwire/server";
import { parseSize } from "@packwire/server/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { git } from "../../../../test/support/git.ts";
import { forAll } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";

const FILE = `# Who may do what
[access]
	version = 1
	revoke = 0123456789ABCDEF
[group "devs"]
	members = ann, "Zoë Lee"
[repository "*"]
	quota = 1g
[repository "team/*"]
	read = carol ; the auditor
	write = @devs
	protect = main release/*, refs/tags/v*
[repository "/team/site.git"]
	read = @anyone
	protect = live
	maintainers = ann
	quota = 1.5 MiB
[repository "wiki"]
	write = @users
`;

test.each([
  ["ann", "team/a", "write"],
  ["Zoe\u0308 Lee", "team/a/b", "write"],
  ["carol", "team/a", "read"],
  ["Ann", "team/a", "none"],
  ["Lee", "team/a", "none"],
  ["@devs", "team/a", "none"],
  ["ann", "team", "none"],
  ["ann", "Team/a", "none"],
  ["ann", "team/site.git/worktrees/w", "none"],
  ["ann", "team/site/worktrees/w", "none"],
  ["dave", "wiki", "write"],
  [undefined, "wiki", "none"],
  [undefined, "team/site", "read"],
])("%s in %s: %s", (user, name, access) => {
  expect(parseAccessRules(FILE).rightsOf(user, name).access).toBe(access);
});

test("protections add up and hold in any case, and the last quota stands", () => {
  const rules = parseAccessRules(FILE);
  const protectedRefs = ["refs/heads/main", "refs/heads/release/*", "refs/tags/v*", "refs/heads/live"];
  const site = { access: "write", protectedRefs, quota: 1.5 * 2 ** 20 };
  expect(rules.rightsOf("ann", "team/site")).toEqual({ ...site, readOnlyRefs: [] });
  expect(rules.rightsOf("Zoë Lee", "team/SITE")).toEqual({ ...site, readOnlyRefs: ["refs/heads/live"] });
  expect(rules.rightsOf("ann", "wiki")).toMatchObject({ protectedRefs: [], quota: 2 ** 30 });
  expect(["0123456789abcdef", "0123456789abcdee"].map(rules.isRevoked)).toEqual([true, false]);
  expect(parseAccessRules("").rightsOf("ann", "wiki").access).toBe("none");
});

test.each([
  ["CRLF and a byte order mark", Buffer.from(`\ufeff${FILE.replaceAll("\n", "\r\n")}`)],
  ["UTF-16", Buffer.from(`\ufeff${FILE}`, "utf16le")],
  ["no-break spaces", FILE.replaceAll(" ", "\u00a0")],
  ["capitals", FILE.replace(/repository|write|protect/g, (word) => word.toUpperCase())],
])("a file with %s says the same", (_, file) => {
  expect(parseAccessRules(file).rightsOf("Zoë Lee", "team/site")).toEqual(
    parseAccessRules(FILE).rightsOf("Zoë Lee", "team/site"),
  );
});

test("git can write it", () => {
  const directory = tempDir();
  git(directory, ["config", "-f", "access", "repository.a.b/*.write", "ann, bob"]);
  git(directory, ["config", "-f", "access", "--add", "repository.a.b/*.write", "carol"]);
  const rules = parseAccessRules(readFileSync(`${directory}/access`));
  expect(["bob", "carol"].map((user) => rules.rightsOf(user, "a.b/c").access)).toEqual(["write", "write"]);
});

test.each([
  ["protected = main", "'protected' is not known"],
  ["protect", "needs '='"],
  ["protect = true", "names of branches"],
  ["protect =", "names of branches"],
  ["protect = main; live", "would be a comment"],
  ["protect = main ; live", "would be a comment"],
  ["protect = tags/v*", "in full"],
  ["protect = ^main$", "not a branch's name"],
  ["protect = “main”", "not a branch's name"],
  ["protect: main", "key = value"],
  ["write = ann bob", "put commas"],
  ["write = *", "@users"],
  ["write = !ann", "not a name"],
  ["write = @anyone", "can only read"],
  ["read = @all", "no group 'all'"],
  ["maintainers = ann", "needs a protect line"],
  ["quota = 1,5g", "not a size"],
  ["quota = 1.500 MB", "not a size"],
  ['[repo "a"]', "not a known section"],
  ["[repository a]", "straight quotes"],
  ["[repository.A]", 'as [repository "name"]'],
  ['[repository "a/"]', "'a/*'"],
  ['[repository "a, b"]', "not one repository's name"],
  ['[repository "a/../b"]', "not one repository's name"],
  ['[group "users"]', "built in"],
  ['[group "g"] members = @h', "another group"],
  ["[include] path = other", "not a known section"],
  ["[access] version = 2\nnew = x", "version '2' is not known"],
  ["[access] revoke = packwire1_secret", "ids, of 16 hex digits"],
])("%s is refused, by line", (line, message) => {
  const read = () => parseAccessRules(`[repository "r"]\nwrite = ann\n${line}\n`);
  expect(read).toThrow(/^line 3 of the access file: (?!.*secret)/);
  expect(read).toThrow(message);
});

test("any damage gives rules or a message with a line", () =>
  forAll(fc.nat(FILE.length), fc.nat(5), fc.string({ maxLength: 3, unit: "binary" }), (at, cut, text) => {
    try {
      parseAccessRules(FILE.slice(0, at) + text + FILE.slice(at + cut)).rightsOf("ann", "team/site");
    } catch (error) {
      expect(error).toMatchObject({ code: "invalid-config", message: expect.stringMatching(/^line \d+ /) });
    }
  }));

test("sizes", () => {
  expect(["0", "512", "2k", "2 KB", "1.25GiB", "1T", "none"].map(parseSize)).toEqual([
    0,
    512,
    2048,
    2048,
    1.25 * 2 ** 30,
    2 ** 40,
    Infinity,
  ]);
});
