import { encodeText } from "@packwire/bytes";
import { applyPatch, formatMailbox, parseMailbox } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import fc from "fast-check";
import { expect, test } from "vitest";
import { opened, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitLines, tryGit } from "../../../../test/support/git.ts";
import { creation, patchHistory } from "../../../../test/support/patches.ts";
import { expectFailure, forAll, toArray, valueOrGitError } from "../../../../test/support/properties.ts";

/** A delta can be spelled in many ways. */
const withoutDeltas = (text) => text.replace(/^delta \d+\n(?:.+\n)+/gm, "delta\n");

test.each(hashAlgorithms)(
  "the emails are git's, and reading and applying them gives the commits (%s)",
  async (hash) => {
    const path = patchHistory(hash);
    const { store } = await opened(path);
    const signOff = { name: "Sí", email: "s@example.com" };
    const env = { GIT_COMMITTER_NAME: signOff.name, GIT_COMMITTER_EMAIL: signOff.email };
    for (const [options, flags] of [
      [{}, []],
      [
        { signOff, rerollCount: 2, startNumber: 8, to: ["x@y", "z@y"] },
        ["-s", "-v2", "--start-number=8", "--to=x@y", "--to=z@y"],
      ],
      [
        { from: signOff, keepSubject: true, findCopiesHarder: true, binary: false },
        ["--from", "-k", "-C", "-C", "--no-binary"],
      ],
    ]) {
      const mails = await toArray(formatMailbox(store, "main", options));
      const { stdout } = tryGit(
        path,
        ["format-patch", "--stdout", "--root", "--signature=packwire", ...flags, "main"],
        { env },
      );
      expect(withoutDeltas(mails.map(({ text }) => text).join("\n"))).toBe(withoutDeltas(stdout));
    }

    const mailbox = (await toArray(formatMailbox(store, "main"))).map(({ text }) => text).join("");
    const rebuilt = [];
    let tree: string | undefined;
    for await (const { author, patch } of parseMailbox(mailbox, { keepCr: true })) {
      ({ tree } = await applyPatch(store, tree, patch));
      rebuilt.push(`${tree} ${author.name} ${author.time} ${author.zone}`);
    }
    expect(rebuilt).toEqual(
      gitLines(path, ["log", "--reverse", "--date=raw", "--format=%T %an %ad", "main"]),
    );
  },
);

test("formatMailbox refuses what it cannot do, and text that would be another header", async () => {
  const path = workTreeWith({ a: "1\n" });
  const mails = async (options) => toArray(formatMailbox((await opened(path)).store, "HEAD", options));
  await expectFailure(mails({ subjectPrefix: "x\nBcc: y" }), "invalid-argument", /header/);
  await expectFailure(mails({ maxCommits: 0 }), "limit-exceeded", /maxCommits/);
  await expectFailure(mails({ maxPatchSize: 9 }), "limit-exceeded", /maxPatchSize/);
  git(path, ["config", "format.thread", "deep"]);
  await expectFailure(mails(), "unsupported", /format\.thread/);
});

const DATE = "Date: Tue, 3 Mar 2020 10:00:00 -0800 (PST)\n";
const base64 = (text) =>
  Buffer.from(text)
    .toString("base64")
    .replace(/.{1,60}/g, "$&\n");
const MAILS = [
  `From: =?ISO-8859-1?Q?Andr=E9_?=\n =?utf-8?b?w5w=?= <a@b>\n${DATE}Subject: Re: [list] [PATCH v2 1/3] one\n\ttwo\n\nBody  \n\n\nFrom me.\n---\n${creation("1")}`,
  `From: a@b (Old Style)\n${DATE}Subject: qp\nContent-Type: text/plain; charset=iso-8859-2\nContent-Transfer-Encoding: quoted-printable\n\n=B3 and a=\n long line\n---\n${creation("2")}`,
  `From: "Last, \\"F\\" X" <a@b>\n${DATE}Subject: parts\nContent-Type: multipart/mixed;\n boundary="cut"\n\nignored\n--cut\nContent-Type: text/plain\n\nText\n--cut\nContent-Transfer-Encoding: base64\n\n${base64(creation("3"))}--cut--\nignored\n`,
  `From: Sender <s@b>\n${DATE}Subject: outer\n\nFrom: Real <r@b>\nDate: Wed, 4 Mar 2020 10:00:00 EST\nSubject: [PATCH] inner\n goes on\n\nText\n${creation("4")}`,
  `From: <only@b>\n${DATE}Subject: CRLF\n\nchat\n-- >8 --\nSubject: cut\n\nText\n---\n${creation("5")}`.replaceAll(
    "\n",
    "\r\n",
  ),
  `From: F <a@b>\n${DATE}Subject: flowed\nContent-Type: text/plain; format=flowed\n\nOne \nline\n From stuffed\n---\n${creation("6")}`,
];
const MAILBOX = encodeText(MAILS.map((mail) => `From x Mon Sep 17 00:00:00 2001\n${mail}\n`).join(""));

test("a mailbox gives the commits that git am makes", async () => {
  const path = workTreeWith({ a: "1\n" });
  const { store } = await opened(path);
  let tree = git(path, ["rev-parse", "HEAD"]);
  git(path, ["am", "--scissors"], { input: MAILBOX });
  let log = "";
  for await (const { author, message, patch } of parseMailbox(MAILBOX, { scissors: true })) {
    ({ tree } = await applyPatch(store, tree, patch));
    log += `${tree} ${author.name} <${author.email}> ${author.time} ${author.zone}\n${message}\n`;
  }
  expect(log).toBe(
    tryGit(path, ["log", "-6", "--reverse", "--date=raw", "--format=%T %an <%ae> %ad%n%B"]).stdout,
  );
});

test("chunking changes nothing, and damage gives a GitError or mails", async () => {
  const whole = await toArray(parseMailbox(MAILBOX));
  await forAll(
    fc.integer({ min: 1, max: 200 }),
    fc.nat(MAILBOX.length - 1),
    fc.nat(255),
    async (size, at, byte) => {
      const chunks = Array.from({ length: Math.ceil(MAILBOX.length / size) }, (_, index) =>
        MAILBOX.subarray(index * size, (index + 1) * size),
      );
      expect(await toArray(parseMailbox(chunks))).toEqual(whole);
      await valueOrGitError(() => toArray(parseMailbox(MAILBOX.with(at, byte))));
    },
  );
  await expectFailure(toArray(parseMailbox(MAILBOX, { maxMailSize: 100 })), "limit-exceeded", /maxMailSize/);
});
