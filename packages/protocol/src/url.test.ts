import { anyText } from "@packwire/testkit";
import { expect, test } from "vitest";
import { git } from "../../../test/support/git.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { expectFailure, forAll, valueOrGitError } from "../../../test/support/properties.ts";
import { parseRemoteUrl } from "./index.ts";

test.each([
  "host:a/b",
  "me@host:/a",
  "ssh://me@host:22/~x/a%20b",
  "ssh://[::1]:22/a",
  "[host:22]:a",
  "git+ssh://host/a",
  "git://host/a",
  "./a:b",
  "/a",
  "file:///a",
])("%s is split as by git", (text) => {
  const lines = git(ordinaryHistory(), ["fetch-pack", "--diag-url", text]);
  const field = (name) => new RegExp(`Diag: ${name}=(.*)`).exec(lines)?.[1];
  const { scheme, user, host, port, path } = parseRemoteUrl(text);
  expect([scheme, path]).toEqual([field("protocol"), field("path")]);
  if (scheme === "ssh")
    expect([user ? `${user}@${host}` : host, String(port ?? "NONE")]).toEqual([
      field("userandhost"),
      field("port"),
    ]);
});

test("credentials are decoded, and kept out of the text", () => {
  expect(parseRemoteUrl("HTTPS://a%40b:p%2Fw@host/r.git")).toMatchObject({
    scheme: "https",
    user: "a@b",
    password: "p/w",
    text: "HTTPS://host/r.git",
  });
});

test("a remote helper's address is kept as it is, and shown without a password", () => {
  expect(parseRemoteUrl("My-db::pg://me:secret@h/a%20b?password=secret&ssl=1")).toEqual({
    scheme: "My-db::",
    host: "",
    path: "pg://me:secret@h/a%20b?password=secret&ssl=1",
    text: "My-db::pg://h/a%20b?ssl=1",
  });
});

test.each(["", "https:///r", "https://me:se/cret@host/r", "https://me:secret%0a@host/"])(
  "%j is refused, with no secret shown",
  async (text) => {
    expect((await expectFailure(() => parseRemoteUrl(text), "invalid-url")).message).not.toMatch(/cret/);
  },
);

test("any text is a URL or an error", () =>
  forAll(anyText(), anyText(), (a, b) => valueOrGitError(() => parseRemoteUrl(`${a}://${b}`))));
