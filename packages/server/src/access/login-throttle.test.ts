import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { networkOf } from "./client-address.ts";
import { FailureCounts } from "./failure-counts.ts";
import { accessHooks } from "./hooks.ts";

// The clock is simulated, so nothing here depends on the machine's speed.
beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] }));
afterEach(() => void vi.useRealTimers());

const HASH_MS = 100;

function site() {
  const state = { guesses: 0, running: 0, mostAtOnce: 0 };
  const { authenticate } = accessHooks({
    async checkPassword(_, password) {
      if (password !== "right") state.guesses++;
      state.mostAtOnce = Math.max(state.mostAtOnce, ++state.running);
      await new Promise((resume) => setTimeout(resume, HASH_MS));
      state.running--;
      return password === "right";
    },
  });
  const logIn = (username, password, remoteAddress) =>
    authenticate({ type: "password", username, password }, { transport: "http", remoteAddress }).catch(
      ({ code }) => code,
    );
  return {
    state,
    logIn,
    /** Twenty wrong passwords a second. `from` gives each one's name and address. */
    async flood(seconds, from) {
      const outcomes = [];
      for (let count = 0; count < seconds * 20; count++) {
        const [name, ...peer] = from(count);
        logIn(name, "wrong", ...peer).then((outcome) => outcomes.push(outcome));
        await vi.advanceTimersByTimeAsync(50);
      }
      return outcomes;
    },
  };
}

const oneName = (count) => ["ann", `10.0.${count >> 8}.${count & 255}`];
const oneAddress = (count) => [`user${count}`, "10.0.0.1"];

test.each([
  ["one name", oneName, 10 + 60 / 5],
  ["one address", oneAddress, 25 + 60 / 2],
  ["neither in common", (count) => [`user${count}`, oneName(count)[1]], 60_000 / HASH_MS / 2],
])("a minute's guesses with %s are few, and one at a time", async (_, from, most) => {
  const { state, flood } = site();
  await flood(60, from);
  expect(state.guesses).toBeLessThanOrEqual(most + 1);
  expect(state.mostAtOnce).toBe(1);
});

test("the rest are told that the server is busy, and once they stop the user gets in", async () => {
  const { flood, logIn } = site();
  const outcomes = await flood(30, () => ["ann", "10.0.0.1"]);
  expect(outcomes.filter((outcome) => outcome === "busy").length).toBeGreaterThan(500);
  await vi.advanceTimersByTimeAsync(15_000);
  const outcome = logIn("ann", "right", "10.0.0.1");
  await vi.advanceTimersByTimeAsync(5000 + HASH_MS);
  expect(await outcome).toBe("ann");
});

test.each([
  ["her name", oneName],
  ["her address", oneAddress],
])("whoever has logged in from an address is not held up by a flood with %s", async (_, from) => {
  const { flood, logIn } = site();
  logIn("ann", "right", "10.0.0.1");
  await flood(10, (count) => from(count + 2));
  const answered = vi.fn();
  logIn("ann", "right", "10.0.0.1").then(answered);
  await vi.advanceTimersByTimeAsync(HASH_MS);
  expect(answered).toHaveBeenCalledWith("ann");
});

test.each([
  ["another name at her address", () => ["bob", "10.0.0.1"]],
  ["her name from another address", () => ["ann", "10.0.0.2"]],
])("a first login gets through a flood on %s", async (_, from) => {
  const { flood, logIn } = site();
  await flood(20, from);
  const answered = vi.fn();
  logIn("ann", "right", "10.0.0.1").then(answered);
  await flood(6, from);
  expect(answered).toHaveBeenCalledWith("ann");
});

test("sharing a user's name and address is worth one guess", async () => {
  const { state, logIn } = site();
  logIn("ann", "right", "10.0.0.1");
  await vi.advanceTimersByTimeAsync(HASH_MS);
  for (let count = 0; count < 100; count++) logIn("ann", "wrong", "10.0.0.1");
  await vi.advanceTimersByTimeAsync(5000);
  expect(state.guesses).toBeLessThan(12);
});

test("empty passwords are no failures, and a burst of right ones all get in", async () => {
  const { state, logIn } = site();
  for (let count = 0; count < 50; count++) expect(await logIn("ann", "", "10.0.0.1")).toBeUndefined();
  const outcomes = Array.from({ length: 200 }, () => logIn("ann", "right", "10.0.0.1"));
  await vi.advanceTimersByTimeAsync(200 * HASH_MS);
  expect([new Set(await Promise.all(outcomes)), state.guesses]).toEqual([new Set(["ann"]), 0]);
});

test("failures fade, and only so many are kept", () => {
  const counts = new FailureCounts(1, 5000);
  for (const key of ["a", "a", "a"]) counts.add(key);
  expect(counts.isSlowed("a")).toBe(true);
  vi.advanceTimersByTime(10 * 60_000);
  expect(counts.isSlowed("a")).toBe(false);
  for (let key = 0; key < 10_000; key++) counts.add(String(key));
  expect(["a", "0"].map((key) => counts.countOf(key))).toEqual([0, 1]);
});

test("an address has one spelling, and an IPv6 network counts as one", () => {
  expect(["::ffff:10.0.0.1", "10.0.0.1:4711"].map(networkOf)).toEqual(["10.0.0.1", "10.0.0.1"]);
  expect(networkOf("2001:db8::1")).toBe(networkOf("[2001:0DB8:0:0:5:6:7:8]:443"));
  expect(networkOf("2001:db8::1")).not.toBe(networkOf("2001:db8:0:1::1"));
});
