// Two of the planted bugs. `npm run bench:planted` has them all.

import { expect, test } from "vitest";
import { client, hunt, server } from "./hunt.js";
import { SERVER_BUGS } from "./server/bugs.js";

/** Only the number of runs ends the search. */
const within = (runs) => ({ seed: 1, runs, time: 3600, timeout: 30 });

test("the fuzzer finds the server's server-option", async () => {
  const bug = SERVER_BUGS["server-option"];
  const result = await hunt(server(bug), server({ over: bug.over }), within(300));
  expect(result).toMatchObject({ isFound: true, finding: { kind: "crash" } });
}, 180_000);

test("the fuzzer finds the client's dot-dot-path", async () => {
  const result = await hunt(client("dot-dot-path"), client("none"), within(50));
  expect(result).toMatchObject({ isFound: true, finding: { kind: "escape" } });
});
