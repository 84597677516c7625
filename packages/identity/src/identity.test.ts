import fc from "fast-check";
import { expect, test } from "vitest";
import { git, gitInit, writeObject } from "../../../test/support/git.ts";
import { expectFailure, forAll } from "../../../test/support/properties.ts";
import {
  formatDate,
  formatIdentity,
  formatZone,
  parseAuthorDate,
  parseExpiry,
  parseIdentity,
  parseLooseDate,
  zoneOffset,
} from "./index.ts";

test("any line comes back as it was", () =>
  forAll(
    fc.array(fc.constantFrom("Ada", " ", "<", ">", "a@b", "0", "17", "+0530", "-0000", "\t", "\udce9")),
    (parts) => void expect(formatIdentity(parseIdentity(parts.join("")))).toBe(parts.join("")),
  ));

test.each([{ name: "a\nparent x" }, { email: "a> <b" }, { time: 1.5 }, { zone: "UTC" }])(
  "%j is refused",
  (field) =>
    expectFailure(
      () => formatIdentity({ ...parseIdentity("A <a@b> 1 +0000"), ...field }),
      "invalid-argument",
    ),
);

test("zones round-trip", () =>
  forAll(
    fc.integer({ min: -1439, max: 1439 }),
    (minutes) => void expect(zoneOffset(formatZone(minutes))).toBe(minutes),
  ));

test.each(["default", "iso", "iso-strict", "rfc", "short", "raw", "unix", "format:%A %e %B %G-%V %j %I%p"])(
  "the style %s is git's",
  (style) => {
    const repository = gitInit();
    const tree = writeObject(repository, "tree", "");
    for (const who of ["A <a@b> 1700000000 +0530", "A <a@b> 1104537600 -0945"]) {
      const id = writeObject(repository, "commit", `tree ${tree}\nauthor ${who}\ncommitter ${who}\n\nx\n`);
      expect(formatDate(parseIdentity(who), style)).toBe(
        git(repository, ["log", "--format=%ad", `--date=${style}`, id]),
      );
    }
  },
);

test.each(["2 weeks ago", "yesterday", "3.days.4.hours.ago", "2005-04-07 22:13:13 +0200"])(
  "--since=%s is git's",
  (text) => {
    const now = 1_700_000_000;
    expect(`--max-age=${parseLooseDate(text, new Date(now * 1000)).getTime() / 1000}`).toBe(
      git(gitInit(), ["rev-parse", `--since=${text}`], { env: { GIT_TEST_DATE_NOW: String(now) } }),
    );
  },
);

test("an author's date keeps its zone, and an expiry may be never", async () => {
  expect(parseAuthorDate("@12 -0130")).toEqual({ time: 12, zone: "-0130" });
  expect(parseExpiry("never")).toBe(false);
  await expectFailure(() => parseExpiry("last friday"), "invalid-argument");
});
