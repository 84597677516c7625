import { readdirSync } from "node:fs";
import { hashAlgorithms } from "@packwire/oid";
import { clone, Repository } from "packwire";
import { expect, test } from "vitest";
import { addCommits, expectSound, openHandedCopy } from "../../../../test/support/commits.ts";
import { git, gitLines } from "../../../../test/support/git.ts";
import { tempDir } from "../../../../test/support/temp.ts";

test.each(hashAlgorithms)("a repack just before the refs move loses nothing (%s)", async (hash) => {
  const remote = openHandedCopy(hash);
  const path = tempDir();
  let repacks = 0;
  const findRefHook = () => {
    repacks++;
    git(path, ["repack", "-adq"]);
    return undefined;
  };
  await (await clone(remote, path, { bare: true, findRefHook })).close();
  addCommits(remote, "refs/heads/main", 3);
  const repository = await Repository.open(path, { findRefHook });
  repacks = 0;
  expect((await repository.fetch({ refspecs: ["main:main"] })).ok).toBe(true);
  await repository.close();
  expect(repacks).toBeGreaterThan(0);
  expect(git(path, ["rev-parse", "main"])).toBe(git(remote, ["rev-parse", "main"]));
  expectSound(path);
  expect(readdirSync(`${path}/objects/pack`).filter((name) => name.endsWith(".keep"))).toEqual([]);
});

test.each([0, 2])("a negotiation tells only what it may (v%i)", async (version) => {
  const remote = openHandedCopy("sha1");
  const path = tempDir();
  const repository = await clone(remote, path, { bare: true, version });
  for (const name of ["secret", "open"]) addCommits(path, `refs/heads/${name}`, 1, "main");
  const [secret, open] = gitLines(path, ["rev-parse", "secret", "open"]);
  async function told(options) {
    addCommits(remote, "refs/heads/main");
    const sent = [];
    const onPacket = ({ payload }) => sent.push(new TextDecoder().decode(payload));
    await repository.fetch({ ...options, refspecs: ["main"], version, onPacket });
    return [secret, open].map((id) => sent.filter((line) => line === `have ${id}\n`).length);
  }
  expect(await told({})).toEqual([1, 1]);
  expect(await told({ negotiationRestrict: ["heads/op*"] })).toEqual([0, 1]);
  expect(await told({ negotiationRestrict: ["main"], negotiationInclude: ["secret"] })).toEqual([1, 0]);
  git(path, ["config", "fetch.negotiationAlgorithm", "noop"]);
  expect(await told({})).toEqual([0, 0]);
  await repository.close();
});

test("push.negotiate leaves out what the server has and does not list", async () => {
  const remote = openHandedCopy("sha1");
  const path = tempDir();
  const repository = await clone(remote, path, { bare: true });
  addCommits(path, "refs/heads/main");
  for (const name of gitLines(remote, ["for-each-ref", "--format=%(refname)"]))
    git(remote, ["config", "--add", "receive.hideRefs", name]);
  git(path, ["config", "push.negotiate", "true"]);
  const totals = new Set();
  const onProgress = ({ phase, total }) => phase === "writing" && totals.add(total);
  expect((await repository.push({ refspecs: ["main:refs/heads/new"], onProgress })).ok).toBe(true);
  await repository.close();
  expect([...totals]).toEqual([gitLines(path, ["rev-list", "--objects", "main~..main"]).length]);
});
