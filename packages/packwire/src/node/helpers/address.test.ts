import { expect, test } from "vitest";
import { splitAddress } from "./address.ts";

test.each([
  ["/srv/git/project", "/srv/git", "project"],
  ["/srv/git/project.git/", "/srv/git", "project"],
  ["/home/me/project/.git", "/home/me", "project"],
  ["/project", "/", "project"],
  ["./a?b/c%20d", "./a?b", "c%20d"],
  ["/srv/git//team/project", "/srv/git", "team/project"],
  ["s3://bucket/project", "s3://bucket", "project"],
  ["s3://bucket/prefix/my%20project.git", "s3://bucket/prefix", "my project"],
  ["s3://bucket//team/project", "s3://bucket", "team/project"],
  [
    "s3://bucket/p/project?endpoint=http://127.0.0.1:9/",
    "s3://bucket/p?endpoint=http://127.0.0.1:9/",
    "project",
  ],
  ["sqlite:/x/repos.db/project", "sqlite:/x/repos.db", "project"],
  ["module:./b.js//team/project", "module:./b.js", "team/project"],
  ["postgres://u:p@h:1/db/project?sslmode=require", "postgres://u:p@h:1/db?sslmode=require", "project"],
  ["postgres://h:1/db/project?user=a@b", "postgres://h:1/db?user=a@b", "project"],
  ["postgres:///db/project?host=/run/pg", "postgres:///db?host=/run/pg", "project"],
])("%s is split", (address, location, name) => {
  expect(splitAddress(address)).toMatchObject({ location, name });
});

test.each([
  ["../git/a", "/top/git"],
  ["/git/a", "/git"],
  ["module:b.js/a", "module:/top/here/b.js"],
  ["sqlite:./r.db/a", "sqlite:/top/here/r.db"],
  ["s3://bucket/a", "s3://bucket"],
  ["memory:/a", "memory:"],
])("%s starts where it is told to", (address, location) => {
  expect(splitAddress(address, "/top/here").location).toBe(location);
});

test.each([
  "",
  "project",
  "/",
  "s3://bucket/",
  "/srv/git/..",
  "/srv/git//a/../../b",
  "s3://bucket/%2e%2e",
  "postgres://me:secret@h",
  "postgres://h?password=secret",
  "postgres://me:se/cret@h/db/project",
  "postgres://me:12/secret@h/db/project",
  "postgres://me:se?cret@h/db/project",
])("%j is refused, without its password", (address) => {
  expect(() => splitAddress(address)).toThrow(
    expect.objectContaining({ code: "invalid-url", message: expect.not.stringContaining("cret") }),
  );
});
