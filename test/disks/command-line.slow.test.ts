import { expect, test } from "vitest";
import { workTreeWith } from "../support/commits.ts";
import { git, packwire } from "../support/git.ts";
import { tempDir } from "../support/temp.ts";

test.each([
  ["darwin", "true", "\u00e4"],
  ["darwin", "false", "a\u0308"],
  ["linux", "true", "a\u0308"],
])(
  "on %s with core.precomposeUnicode=%s, arguments are as git takes them",
  async (platform, setting, name) => {
    const root = workTreeWith({ a: "" });
    const scripts = tempDir({
      "as.cjs": `Object.defineProperty(process, "platform", { value: "${platform}" });`,
    });
    await packwire(root, ["-c", `core.precomposeUnicode=${setting}`, "branch", "a\u0308"], {
      env: { NODE_OPTIONS: `--require ${scripts}/as.cjs` },
    });
    expect(
      git(root, ["branch", "--format=%(refname:short)", "--list", "--sort=refname"]).split("\n"),
    ).toContain(name);
  },
);
