import { formatLog, parseMailmap } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { describe, expect, test } from "vitest";
import { commitFiles, opened, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitBytes } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { expectFailure, toArray } from "../../../../test/support/properties.ts";

const ours = async (path, options) =>
  (await toArray(formatLog((await opened(path)).store, options))).join("");
const theirs = (path, ...args) => Buffer.from(gitBytes(path, ["log", ...args])).toString();

describe.each(hashAlgorithms)("%s", (hash) => {
  test.each([
    [[], {}],
    [["--graph", "--decorate", "--format=oneline"], { graph: true, decorate: true, format: "oneline" }],
    [["--format=fuller", "--date=iso", "-3"], { format: "fuller", date: "iso", maxCount: 3 }],
    [["--format=email", "v10..v20"], { format: "email", revisions: ["v10..v20"] }],
    [["--format=%h %<(8,trunc)%aN%d %p", "--", "d1"], { format: "%h %<(8,trunc)%aN%d %p", paths: ["d1"] }],
  ])("the text is that of git log %j", async (args, options) => {
    const path = ordinaryHistory(hash);
    expect(await ours(path, options)).toBe(theirs(path, ...args));
  });

  test("notes, the mailmap and replacements are applied", async () => {
    const path = workTreeWith({ a: "1" }, hash);
    commitFiles(path, { a: "2" }, "cut out");
    commitFiles(path, { ".mailmap": `Mapped <${git(path, ["log", "-1", "--format=%ae"])}>\n` });
    git(path, ["notes", "add", "-m", "a note"]);
    git(path, ["replace", "--graft", "HEAD", "HEAD~2"]);
    const text = await ours(path);
    expect(text).toBe(theirs(path));
    expect(text).toMatch(/Mapped.*a note/s);
    expect(text).not.toContain("cut out");
  });
});

test("what cannot be shown is refused", async () => {
  const path = workTreeWith({ a: "" });
  await expectFailure(ours(path, { format: "nonesuch" }), "invalid-argument", /nonesuch/);
  await expectFailure(ours(path, { format: "%(describe)" }), "unsupported", /describe/);
  await expectFailure(ours(path, { revisions: ["nonesuch"] }), "unknown-revision");
  await expectFailure(ours(path, { maxCount: -1 }), "invalid-argument");
  git(path, ["config", "mailmap.file", "elsewhere"]);
  await expectFailure(ours(path), "unsupported", /mailmap\.file/);
  expect(await ours(path, { mailmap: parseMailmap("") })).toBe(theirs(path));
});

test.each(["Old <a@x>", "Any <B@X>", "Third <c@x>", "Other <c@x>", "Nobody <d@x>"])(
  "a mailmap gives git's answer for %s",
  (who) => {
    const rules = "# a comment <d@x>\nNew <a@x>\n<b@y> <b@x>\nBoth <c@y> third <c@x>\nLater <a@x>\n";
    const [, name, email] = /(.*) <(.*)>/.exec(who);
    const mapped = parseMailmap(rules)({ name, email });
    expect(`${mapped.name} <${mapped.email}>`).toBe(
      git(workTreeWith({ ".mailmap": rules }), ["check-mailmap", who]),
    );
  },
);
