// Patches, mail, and the formats and arguments that history is asked for with.

import { compilePosixRegex } from "@packwire/config/internal";
import { applyPatch, blame, formatLog, formatMailbox, parseMailbox, parseMailmap } from "@packwire/history";
import { formatDate, parseAuthorDate, parseExpiry, parseIdentity } from "@packwire/identity";
import { decodePointer } from "@packwire/lfs";
import { createStore, memoryBackend } from "@packwire/store";
import { buildRepository } from "@packwire/testkit";
import { applyHunks, parsePatch, reversePatch } from "@packwire/text-diff";
import { Repository } from "packwire";
import { parseLockRequest } from "../../../packages/lfs/dist/locks/endpoint.js";
import { decodeLock } from "../../../packages/lfs/dist/locks/message.js";
import { parseArchiveArguments } from "../../../packages/server/dist/archive/arguments.js";
import { drain, mutating } from "../mutations.js";

const MIME = `From 0 Mon Sep 17 00:00:00 2001
From: =?iso-8859-1?q?Zo=EB?= (a comment) <z@example.com>
Date: Tue, 14 Nov 2023 22:13:20 +0100
Subject: Re: [PATCH v2 1/2] =?UTF-8?B?w6k=?=
 folded
Content-Type: multipart/mixed; boundary="b"

--b
Content-Type: text/plain; charset=latin1; format=flowed
Content-Transfer-Encoding: quoted-printable

-- >8 --
From: "A, B" <a@example.com>

caf=E9=
--b
Content-Transfer-Encoding: base64

${btoa("--- a/a\n+++ b/a\n@@ -1 +1 @@\n-1\n+2\n")}
--b--
`;

export async function historyTargets(hash) {
  const { ofText } = mutating(hash);
  const store = await createStore(memoryBackend(), { hash });
  const lines = "a\\nb\\nc\\nd\\ne\\nf\\ng\\nh\\n";
  await buildRepository(
    store,
    `commit main one a="1\\n" old="${lines}" gone=x bin="\\u0000\\u0001${lines}"
    commit main two a="2\\n3" -old d/né="${lines}i\\n" -gone bin="\\u0000\\u0002${lines}"
    tag v main note`,
  );
  const tree = await (await Repository.from(store)).resolve("main~^{tree}");
  const mails = [];
  for await (const { text } of formatMailbox(store, "main~..main", { binary: true })) mails.push(text);
  const plain =
    "--- a\t2020-01-01 00:00:00 +0000\n+++ a\n@@ -1 +1,2 @@ f\n 1\n+2\n\\ No newline at end of file\n";
  const anyJson = (text, use) => {
    let value;
    try {
      value = JSON.parse(text);
    } catch {
      return undefined;
    }
    return use(value);
  };

  return {
    patch: ofText([mails[0], plain], async (text) => {
      for (const { hunks } of reversePatch(parsePatch(text))) applyHunks("1\n2", hunks);
      await applyPatch(store, tree, text, { threeWay: true });
    }),
    mailbox: ofText([mails[0], MIME], (text) => drain(parseMailbox(text, { scissors: true }))),
    mailmap: ofText(["# c\nA <a@x> B <b@x>\n<c@x> <d@x>\nE <e@x>\n"], parseMailmap),
    "log format": ofText(["%h %<(12,trunc)%s%>|(30)%an %C(bold red)%d%x41%w(20,2,4)%B%+b% N%aI"], (format) =>
      drain(formatLog(store, { format, graph: true })),
    ),
    "date format": ofText(["format:%Y-%m-%d %3H %z %%", "iso-strict-local"], (style) =>
      formatDate({ time: 1e9, zone: "+0130" }, style),
    ),
    identity: ofText(["A B <a@example.com> 1700000000 -0130"], (line) =>
      ["default", "iso", "rfc", "relative", "human", "format:%c"].map((style) =>
        formatDate(parseIdentity(line), style),
      ),
    ),
    "author date": ofText(["@1700000000 +0100", "Tue, 14 Nov 2023 22:13:20 +0100", "2.weeks.ago"], (date) => {
      if ([Number(parseExpiry(date)), parseAuthorDate(date).time].some(Number.isNaN))
        throw new Error("it is no date");
    }),
    "line range": ofText(["2,+3", "/b/,/e/", "^/c/,-1", ":a"], (range) =>
      drain(blame(store, "d/né", { lines: [range] })),
    ),
    // How long a very large one takes is up to the engine.
    "regular expression": ofText(["^a\\(b[[:alpha:]-]\\)\\{1,3\\}\\1$", "(a|b[^]x]){2,}\\<c+"], (pattern) =>
      ["basic", "extended", "perl"].map((syntax) =>
        compilePosixRegex(pattern.slice(0, 500), { syntax })?.test("abcbc"),
      ),
    ),
    "archive arguments": ofText(["--format=zip --prefix p/ -9 --mtime=2020-01-01 -- main d"], (words) =>
      parseArchiveArguments(words.split(" ")),
    ),
    "LFS pointer": ofText(
      [
        `version https://git-lfs.github.com/spec/v1\next-0-a sha256:${"c".repeat(64)}\noid sha256:${"a".repeat(64)}\nsize 12\n`,
      ],
      (_text, bytes) => decodePointer(bytes),
    ),
    "LFS lock": ofText(
      [
        '{"id":"1","path":"a/b","locked_at":"2020-01-01T00:00:00Z","owner":{"name":"a"},"ref":{"name":"b"},"limit":10}',
      ],
      (text) =>
        anyJson(text, (fields) => [
          decodeLock(fields),
          ...["locks", "locks/verify", "locks/1/unlock"].map((path) =>
            parseLockRequest("POST", path, fields),
          ),
        ]),
    ),
  };
}
