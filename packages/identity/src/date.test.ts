import { expect, test } from "vitest";
import { git } from "../../../test/support/git.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { parseDate } from "./date.ts";

test.each([
  "1112911993 +0200",
  "@12 -0130",
  "2005-04-07T22:13:13+02:00",
  "2005-04-07 22:13:13Z",
  "Thu, 07 Apr 2005 22:13:13 -0700",
  "07.04.2005 22:13:13 +0000",
  "2005-04-07T22:13:13",
  "7.Apr.2005.15:14:00.-0700",
  "Thu Apr 7 15:14:13 2005 -0700",
  "2005.04.07 22:13:13.019 +0200",
])("%s is read as by git", (text) => {
  const { time, zone } = parseDate(text);
  expect(`${time} ${zone}`).toBe(
    git("/", ["var", "GIT_AUTHOR_IDENT"], { env: { GIT_AUTHOR_DATE: text } }).split("> ")[1],
  );
});

test("nonsense is refused", () => expectFailure(() => parseDate("soon"), "invalid-argument"));
