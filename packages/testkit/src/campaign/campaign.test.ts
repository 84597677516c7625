import { decodeText, encodeText } from "@packwire/bytes";
import { MemoryFileSystem, writeNewFile } from "@packwire/fs";
import { expect, test } from "vitest";
import { encodeJUnit } from "../report/junit.ts";
import { runCampaign, symptomOf } from "./campaign.ts";
import { openCorpus } from "./corpus.ts";
import { shrinkList } from "./shrink.ts";

/** A case is some letters. `x` and `y` each hang, `z` crashes, and the first letter is the behaviour. */
function letters(cases: string[]) {
  const tried: string[] = [];
  const subject = {
    next: () => cases.shift(),
    async attempt(text: string, phase: string) {
      if (phase === "search") tried.push(text);
      if (text.includes("z")) return { problem: { kind: "crash", symptom: "z", detail: text } };
      if (/[xy]/.test(text)) return { problem: { kind: "hang", symptom: "", detail: text, isVague: true } };
      return { behaviour: text[0] };
    },
    shrink: async (text: string, stillFails) =>
      (await shrinkList([...text], (fewer) => stillFails(fewer.join("")))).join(""),
    traits: (text: string) => [...text],
  };
  return { subject, tried };
}

const BOUNDS = { seed: 1, runs: 100, duration: 60_000 };
const codec = { subject: "server", encode: encodeText, decode: (file) => decodeText(file) } as const;

test("a campaign stops at its first finding, or groups them all by cause and shrinks each", async () => {
  const run = (keepGoing) =>
    runCampaign(letters(["ab", "axb", "cz", "xc", "bby", "zz", "dx"]).subject, { ...BOUNDS, keepGoing });
  expect(await run(false)).toMatchObject({ runs: 2, findings: [{ smallest: "x" }] });
  expect(await run(true)).toMatchObject({
    runs: 7,
    findings: [
      { kind: "hang", smallest: "x", detail: "x", run: 2, count: 3 },
      { kind: "crash", smallest: "z", run: 3, count: 2 },
      { kind: "hang", smallest: "y", run: 5, count: 1 },
    ],
  });
});

test("a corpus keeps a case for each behaviour, and its findings are tried first in the next run", async () => {
  const location = { fs: new MemoryFileSystem(), directory: "/corpus" };
  const run = async ({ subject }) =>
    runCampaign(subject, { ...BOUNDS, keepGoing: true, corpus: await openCorpus(location, codec) });
  await run(letters(["ab", "ac", "bx", "ca"]));
  const second = letters(["ad", "d"]);
  await run(second);
  expect(second.tried).toEqual(["x", "ad", "d"]);
  const { findings, cases } = await (await openCorpus(location, codec)).read();
  expect([findings, cases.sort()]).toEqual([["x"], ["ab", "ca", "d"]]);
});

test.each([
  ["corpus.json", '{"format":"packwire-corpus","version":2,"subject":"server"}', "version '2'"],
  ["corpus.json", '{"format":"packwire-corpus","version":1,"subject":"client"}', "not for a server"],
  ["corpus.json", "null", "not a corpus"],
  ["notes.txt", "", "not empty"],
])("a directory with %s of %j is refused", async (name, content, complaint) => {
  const fs = new MemoryFileSystem();
  await writeNewFile(fs, `/${name}`, encodeText(content));
  await expect(openCorpus({ fs, directory: "/" }, codec)).rejects.toThrow(complaint);
});

test("a symptom leaves out ids, numbers and quoted input", () => {
  expect(symptomOf("can't read 'a b' at -12 of 9357ef729")).toBe("can't read '…' at N of N");
});

test("JUnit holds only what XML can", () => {
  const checks = [
    { name: 'a"<b>&', status: "fail", message: "\0\udcff\uffff", lines: ["]]>"] },
    { name: "b", status: "skip", message: "why" },
    { name: "c", status: "pass" },
  ] as const;
  const xml = decodeText(encodeJUnit("suite", checks));
  expect(xml).toMatch(/^[\n -~]*$/);
  expect(xml).toContain('tests="3" failures="1" errors="0" skipped="1"');
  expect(xml).toContain('name="a&#34;&#60;b&#62;&#38;"');
  expect(xml).toContain(">]]&#62;</failure>");
});
