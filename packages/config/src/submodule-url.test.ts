import { expect, test } from "vitest";
import { git, gitInit, gitLines } from "../../../test/support/git.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { writeFiles } from "../../../test/support/temp.ts";
import { resolveSubmoduleUrl } from "./submodule-url.ts";

test.each(["https://example.com/a/b.git/", "me@example.com:a/b", "/srv/a/b", "../a/b", "a/b"])(
  "a submodule's URL is resolved against %s as git does it",
  (base) => {
    const urls = ["../c.git", "./c", ".././../c/d/", "../c/../d", "c", "https://example.org/c"];
    const path = gitInit();
    writeFiles(path, {
      ".gitmodules": urls.map((url, i) => `[submodule "s${i}"]\npath = s${i}\nurl = ${url}\n`).join(""),
    });
    const input = urls.map((_, i) => `160000 ${"1".repeat(40)}\ts${i}\n`).join("");
    git(path, ["update-index", "--index-info"], { input });
    git(path, ["-c", `remote.origin.url=${base}`, "submodule", "-q", "init"]);
    expect(urls.map((url, i) => `submodule.s${i}.url ${resolveSubmoduleUrl(url, base)}`)).toEqual(
      gitLines(path, ["config", "--get-regexp", "^submodule.*url$"]),
    );
  },
);

test("a URL cannot climb for ever", () =>
  expectFailure(() => resolveSubmoduleUrl("../../c", "a"), "invalid-url"));
