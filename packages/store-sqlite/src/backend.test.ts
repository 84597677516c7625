import { readFileSync } from "node:fs";
import { encodeText, toSource } from "@packwire/bytes";
import { backendHost } from "@packwire/store";
import { sqliteBackend } from "@packwire/store-sqlite";
import { openSqliteBackend } from "@packwire/store-sqlite/node";
import { backendSuite } from "@packwire/testkit";
import Database from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { expectFailure, toArray } from "../../../test/support/properties.ts";
import { tempDir } from "../../../test/support/temp.ts";

const text = (content) => toSource(encodeText(content));

describe("with better-sqlite3", () => {
  for (const { name, run } of backendSuite(() => sqliteBackend(new Database(":memory:")))) test(name, run);
});

test("a listing goes on past a page, and its prefix is no pattern", async () => {
  const backend = sqliteBackend(new Database(":memory:").defaultSafeIntegers());
  const names = Array.from({ length: 2001 }, (_, index) => `a_/${index}`);
  for (const name of [...names, "ab/1"]) await backend.write(name, text(""));
  expect(await toArray(backend.list("a_/"))).toEqual(names.sort());
  expect(
    await backend.swapManifest(
      "m",
      encodeText("a"),
      await backend.swapManifest("m", encodeText("b"), undefined),
    ),
  ).toBe("2");
});

test("a write waits for another connection's lock, and lets the process run meanwhile", async () => {
  const path = `${tempDir()}/git.db`;
  const backend = await openSqliteBackend(path);
  await backend.write("a", text("a"));
  const other = new Database(path).exec("begin immediate");
  const writing = backend.write("b", text("b"));
  expect(await backend.read("a", 0, 1)).toEqual(encodeText("a"));
  expect(await backend.read("b", 0, 1)).toBeUndefined();
  other.exec("commit").close();
  await writing;
  expect(await backend.read("b", 0, 1)).toEqual(encodeText("b"));
  backend.close();
});

test("what is removed does not stay in the file", async () => {
  const path = `${tempDir()}/git.db`;
  const backend = await openSqliteBackend(path);
  await backend.write("a", text("hunter2".repeat(700_000)));
  await backend.remove("a");
  backend.close();
  expect(readFileSync(path).includes("hunter2")).toBe(false);
});

test("the caller's own tables stay, a read-only database is read, and a later schema is refused", async () => {
  const path = `${tempDir()}/git.db`;
  const database = new Database(path).exec("create table users (name); pragma user_version = 7");
  await (await backendHost(sqliteBackend(database)).create("a")).close();
  expect(database.pragma("user_version", { simple: true })).toBe(7);
  expect(await backendHost(sqliteBackend(new Database(path, { readonly: true }))).list()).toEqual(["a"]);
  database.exec("insert into packwire_schema values (2)");
  await expectFailure(backendHost(sqliteBackend(database)).list(), "unsupported");
});

test("what is no database is refused, and left alone", async () => {
  const directory = tempDir({ notes: "not a database, but long enough to be taken for a damaged one" });
  await expect(openSqliteBackend(`${directory}/notes`)).rejects.toThrow(
    /cannot open the database .*not a database/,
  );
  await expectFailure(openSqliteBackend(`${directory}/absent/git.db`), "io");
  await expectFailure(openSqliteBackend(""), "invalid-argument");
  expect(() => sqliteBackend("git.db")).toThrow(/needs an open database/);
  expect(readFileSync(`${directory}/notes`, "utf8")).toMatch(/^not a/);
});
