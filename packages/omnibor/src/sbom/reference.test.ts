import { expect, test } from "vitest";
import { referenceTo } from "./reference.ts";

const commit = "c0ffee";

test.each([
  ["https://me:secret@GitHub.com/Owner/Name.git/", "pkg:github/owner/name@c0ffee"],
  ["git@github.com:owner/name", "pkg:github/owner/name@c0ffee"],
  ["ssh://git@bitbucket.org/Owner/name.git", "pkg:bitbucket/owner/name@c0ffee"],
  [
    "https://secret@example.com:8443/a/b.git?token=secret",
    "pkg:generic/b@c0ffee?vcs_url=git%2Bhttps:%2F%2Fexample.com:8443%2Fa%2Fb.git%40c0ffee",
  ],
  ["git://example.com/a b", "pkg:generic/a%20b@c0ffee?vcs_url=git:%2F%2Fexample.com%2Fa%2520b%40c0ffee"],
  ["C:\\work\\b\\.git", "pkg:generic/b@c0ffee?vcs_url=git%2Bfile:%2F%2F%2FC:%2Fwork%2Fb%2F.git%40c0ffee"],
  ...[
    "https://me:secret/x@example.com/a",
    "https://secret/x@example.com/a",
    "https://secret/@example.com/a",
    "me:secret@example.com:a",
    "packwire::postgres://me:secret@example.com/a",
    "../a",
    undefined,
  ].map((url) => [url, "pkg:generic/fallback@c0ffee"]),
])("%s is %s, and shows no credential", (url, purl) => {
  const reference = referenceTo(url, commit, "", "fallback");
  expect(reference.purl).toBe(purl);
  expect(JSON.stringify(reference)).not.toContain("secret");
});

test("a directory is a subpath", () => {
  expect(referenceTo("https://github.com/a/b", commit, "src/é #", "")).toMatchObject({
    purl: "pkg:github/a/b@c0ffee#src/%C3%A9%20%23",
    location: "git+https://github.com/a/b@c0ffee#src/%C3%A9%20%23",
  });
});
