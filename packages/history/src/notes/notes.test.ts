import { commitChanges } from "@packwire/graph";
import { listNotes, readNote, removeNote, setNote, signatureOf } from "@packwire/history";
import { hashAlgorithms, idLength } from "@packwire/oid";
import { createStore, memoryBackend } from "@packwire/store";
import { describe, expect, test } from "vitest";
import { expectSound, opened } from "../../../../test/support/commits.ts";
import { copyOf, git, gitInit, gitLines } from "../../../../test/support/git.ts";
import { expectFailure, toArray } from "../../../../test/support/properties.ts";

const { env } = process;

/** A repository whose notes are files with these names, each of which holds its name. */
function withNotes(hash, names) {
  const path = gitInit(hash, "--bare");
  const files = names.map((name) => `M 100644 inline ${name}\ndata <<END\n${name}\nEND\n`).join("");
  git(path, ["fast-import", "--quiet"], {
    input: `commit refs/notes/commits\ncommitter T <t@x> 1 +0000\ndata 0\n${files}`,
  });
  return path;
}

describe.each(hashAlgorithms)("%s", (hash) => {
  const idOf = (start) => start.padEnd(idLength(hash) * 2, "7");
  const fanned = (id) => `${id.slice(0, 2)}/${id.slice(2)}`;
  const sixteen = (...ends) =>
    [..."0123456789abcdef"].flatMap((digit) => ends.map((end) => idOf(digit + end)));
  const strays = ["README", "ab/README", "docs/deep/file", `${idOf("e3")}/inside`];

  test.each([
    ["one note short of a fan-out", [...sixteen("1", "2").slice(1), ...strays], ["+00", "+0f", "-00", "-0f"]],
    ["sparse directories", [...sixteen("1").map(fanned), ...strays], ["+1100", "+2100", "-31", "+31"]],
    [
      "a second level",
      sixteen("1", "2").flatMap((id) => [id, `55${id.slice(0, -2)}`]),
      ["+5500", "+ab", "-5501", "-5500"],
    ],
    [
      "notes at two depths",
      [idOf("ab"), fanned(idOf("ab")), idOf("CD"), "ef/01/".padEnd(idLength(hash) * 2 + 2, "7")],
      ["+00", "-cd"],
    ],
  ])("each change makes git's commit: %s", async (_, names, steps) => {
    const theirs = withNotes(hash, names);
    const ours = copyOf(theirs);
    const { store } = await opened(ours);
    for (const [sign, ...digits] of steps) {
      const id = idOf(digits.join(""));
      git(theirs, sign === "+" ? ["notes", "add", "-m", "text", id] : ["notes", "remove", id]);
      expect(
        await (sign === "+" ? setNote(store, id, "text\n", { env }) : removeNote(store, id, { env })),
      ).toBe(git(theirs, ["rev-parse", "refs/notes/commits"]));
    }
    expect((await toArray(listNotes(store))).map(({ blob, object }) => `${blob} ${object}`)).toEqual(
      gitLines(theirs, ["notes"]),
    );
    expectSound(ours);
  });
});

test("notes in memory are lossless, signed if asked, and changed only from where they were read", async () => {
  const store = await createStore(memoryBackend());
  const author = { name: "Ann", email: "ann@example.com" };
  const object = await commitChanges(store, { a: "" }, { message: "first", author });
  const options = { ref: "review", author };
  expect(await readNote(store, "HEAD", options)).toBeUndefined();
  expect(await removeNote(store, "HEAD", options)).toBeUndefined();

  const commit = await setNote(store, "HEAD", Uint8Array.of(0xff, 0x20), {
    ...options,
    expected: null,
    sign: () => "signed\n",
  });
  expect(await readNote(store, object, { ref: "refs/notes/review" })).toMatchObject({
    object,
    commit,
    text: "\udcff ",
  });
  expect(await readNote(store, object)).toBeUndefined();
  expect(signatureOf(await store.objects.read(commit))).toMatchObject({
    signature: "signed\n",
    format: "unknown",
  });

  await expectFailure(setNote(store, "HEAD", "late", { ...options, expected: null }), "stale-ref");
  const overtake = async () => `${await setNote(store, "HEAD:a", "first", options)}\n`;
  await expectFailure(
    removeNote(store, "HEAD", { ...options, expected: commit, sign: overtake }),
    "stale-ref",
  );
  expect(await toArray(listNotes(store, options))).toHaveLength(2);
  await expectFailure(toArray(listNotes(store, { ...options, maxNotes: 1 })), "limit-exceeded", /maxNotes/);
  await expectFailure(setNote(store, "HEAD", "", { author, ref: "../heads/main" }), "invalid-ref-name");
  await expectFailure(
    setNote(store, "HEAD", "", { author, env: { GIT_NOTES_REF: "refs/heads/main" } }),
    "invalid-ref-name",
  );
  await expectFailure(readNote(store, "HEAD", { signal: AbortSignal.abort() }), "aborted");
});
