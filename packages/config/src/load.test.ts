import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { git } from "../../../test/support/git.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { tempDir, writeFiles } from "../../../test/support/temp.ts";
import { environmentConfig, loadConfig, userConfigSources } from "./index.ts";
import { withConfigParameters } from "./internal.ts";

const options = { readFile: (path) => readFile(path).catch(() => undefined) };

test("scopes and includes gather as in git", async () => {
  const home = tempDir();
  git(home, ["init", "-q", "-b", "topic/a", "Work/project"]);
  const gitDir = `${home}/Work/project/.git`;
  const conditions = [
    "gitdir:~/Work/",
    "gitdir:work/",
    "gitdir/i:work/",
    "gitdir:./Work/*/.git",
    "gitdir:project",
    "onbranch:topic/",
    "onbranch:top*",
    "hasconfig:remote.*.url:https://*.example/**",
    "hasconfig:remote.*.url:ssh:*",
    "unknown:x",
  ];
  writeFiles(home, {
    system: "[a]\nb=system\n[include]\npath=~/nested/one\npath=absent\n[a]\nb=after",
    "nested/one": "[include]\npath=two",
    "nested/two": "[a]\nb=two",
    ".config/git/config": "[a]\nb=xdg",
    ".gitconfig": conditions
      .map((condition, index) => `[includeIf "${condition}"]\npath=if${index}\n`)
      .join(""),
    ...Object.fromEntries(conditions.map((_, index) => [`if${index}`, `[a]\nb=${index}`])),
    "Work/project/.git/config": '[remote "o"]\nurl=https://git.example/x\n[a]\nb=local',
  });
  const env = withConfigParameters(
    {
      HOME: home,
      GIT_CONFIG_NOSYSTEM: "0",
      GIT_CONFIG_SYSTEM: `${home}/system`,
      GIT_CONFIG_COUNT: "1",
      GIT_CONFIG_KEY_0: "A.b",
      GIT_CONFIG_VALUE_0: "counted",
    },
    ["a.B=it's=given!"],
  );
  const sources = [
    ...userConfigSources(env),
    { scope: "local", path: `${gitDir}/config` },
    ...environmentConfig(env),
  ];
  const config = await loadConfig(sources, { ...options, home, gitDirs: [gitDir], branch: "topic/a" });
  expect(
    config
      .find("a.b")
      .map(({ scope, value }) => `${scope}\t${value}`)
      .join("\n"),
  ).toBe(git(`${home}/Work/project`, ["config", "--show-scope", "--get-all", "a.b"], { env }));
  expect(config.getAll("a.b").join()).toContain("xdg,0,2,3,5,7,local");
});

test("a file that includes itself", () =>
  expectFailure(
    loadConfig([{ scope: "local", path: `${tempDir({ loop: "[include]\npath=loop" })}/loop` }], options),
    "limit-exceeded",
    /maxIncludeDepth/,
  ));
