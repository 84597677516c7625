// The server's bugs. Each sees the lines of a request as they come, with those `before` it. It may crash, hang, or
// return the lines that the real server is to read in place of this one.

import { isGitError } from "@packwire/bytes";
import { applyDelta } from "@packwire/packfile";
import { MAX_PAYLOAD_LENGTH } from "@packwire/pktline";
import { FLUSH } from "./tap.js";

/** What follows a keyword, in each line that starts with it. */
const valuesOf = (lines, keyword) =>
  lines
    .filter((line) => line.startsWith(`${keyword} `))
    .map((line) => line.slice(keyword.length + 1).trimEnd());

/** Acts once the wants of a fetch, and what goes with them, have all been read. */
const afterWants = (act) => (line, call) => {
  if (line !== FLUSH) return undefined;
  const { before } = call;
  const isFetch = call.version !== 2 || before.some((earlier) => /^command=fetch\n?$/.test(earlier));
  if (isFetch && !before.includes(FLUSH) && valuesOf(before, "want").length > 0)
    return act((keyword) => valuesOf(before, keyword), call);
};

const withoutCapability = (name) => (line) => {
  const [command, listed] = line.split("\0");
  const kept = listed?.split(/[ \n]/).filter((capability) => capability !== name);
  return kept && [`${command}\0${kept.join(" ")}`];
};

function readsOutsideBase(delta) {
  let baseSize = 0;
  for (let at = delta.findIndex((byte) => byte < 0x80); at >= 0; at--)
    baseSize = baseSize * 128 + (delta[at] & 0x7f);
  try {
    applyDelta(new Uint8Array(baseSize < 2 ** 24 ? baseSize : 0), delta);
    return false;
  } catch (error) {
    return isGitError(error) && error.message.includes("outside its base");
  }
}

const FETCH = "git-upload-pack";
const PUSH = "git-receive-pack";

/** Over `http` a crash is a 500. Over `git` it is a daemon's child that dies, and the connection just ends. */
export const SERVER_BUGS = {
  "negative-deepen": {
    text: "A negative depth is used as the size of an array.",
    effect: "crash",
    over: "http",
    service: FETCH,
    onLine: afterWants((values, { crash }) => {
      if (values("deepen").some((depth) => /^-[1-9]\d*$/.test(depth))) crash();
    }),
  },
  "server-option": {
    text: "`server-option` is advertised, and has no handler.",
    effect: "crash",
    over: "http",
    service: FETCH,
    onLine(line, { version, crash }) {
      if (version === 2 && line.startsWith("server-option=")) crash();
    },
  },
  "largest-packet": {
    text: "The buffer for a packet has no room for the NUL after the largest.",
    effect: "crash",
    over: "http",
    onLine(line, { crash }) {
      if (line.length === MAX_PAYLOAD_LENGTH) crash();
    },
  },
  "empty-packet": {
    text: "Trimming a line feed reads the last byte of `0004`, which has none.",
    effect: "crash",
    over: "http",
    onLine(line, { crash }) {
      if (line === "") crash();
    },
  },
  "want-of-a-blob": {
    text: "A wanted tree or blob is cast to a commit.",
    effect: "crash",
    over: "http",
    service: FETCH,
    onLine: afterWants(async (values, { typeOf, crash }) => {
      for (const want of values("want")) if (["tree", "blob"].includes(await typeOf(want))) crash();
    }),
  },
  "unknown-filter": {
    text: "A filter's kind is looked up in a table, and the result called unchecked.",
    effect: "crash",
    over: "http",
    service: FETCH,
    onLine: afterWants((values, { crash }) => {
      if (values("filter").some((filter) => !/^(blob|tree|object|sparse|combine):/.test(filter))) crash();
    }),
  },
  "delta-out-of-bounds": {
    text: "A pushed delta's copy is not checked against the end of its base.",
    effect: "crash",
    over: "http",
    service: PUSH,
    onDelta(delta, { crash }) {
      if (readsOutsideBase(delta)) crash();
    },
  },
  "duplicate-shallow": {
    text: "A commit that is called shallow twice is freed twice.",
    effect: "crash",
    over: "git",
    service: FETCH,
    onLine: afterWants(async (values, { typeOf, crash }) => {
      const repeated = values("shallow").filter((id, index, all) => all.indexOf(id) < index);
      for (const id of repeated) if ((await typeOf(id)) === "commit") crash();
    }),
  },
  "deepen-from-a-tag": {
    text: "The walk for a depth starts from an annotated tag without peeling it.",
    effect: "crash",
    over: "git",
    service: FETCH,
    onLine: afterWants(async (values, { typeOf, crash }) => {
      if (!values("deepen").some((depth) => Number(depth) > 0)) return;
      for (const want of values("want")) if ((await typeOf(want)) === "tag") crash();
    }),
  },

  "huge-deepen": {
    text: "A signed 32-bit counter never reaches a depth of 2³¹ or more.",
    effect: "hang",
    over: "http",
    service: FETCH,
    onLine: afterWants((values, { hang }) => {
      if (values("deepen").some((depth) => /^\d+$/.test(depth) && Number(depth) >= 2 ** 31)) return hang();
    }),
  },
  "cut-packet": {
    text: "The loop that fills a packet takes the end of the input for a short read.",
    effect: "hang",
    over: "http",
    onCut: ({ hang }) => hang(),
  },
  "many-haves": {
    text: "More than 256 haves in a round fill a queue that is only emptied after it.",
    effect: "hang",
    over: "git",
    service: FETCH,
    onLine(line, { before, hang }) {
      if (!line.startsWith("have ") || before.length < 256) return;
      if (valuesOf(before.slice(before.lastIndexOf(FLUSH) + 1), "have").length >= 256) return hang();
    },
  },
  "delete-waits-for-pack": {
    text: "A push that only deletes is expected to bring a pack.",
    effect: "hang",
    over: "git",
    service: PUSH,
    onLine(line, { before }) {
      if (line === FLUSH && before.length > 0 && before.every((command) => /^\w+ 0{40,} /.test(command)))
        return [];
    },
  },

  "empty-ref-prefix": {
    text: "An empty `ref-prefix` matches no ref, and not all.",
    effect: "wrong",
    over: "http",
    service: FETCH,
    onLine: (line) => (/^ref-prefix \n?$/.test(line) ? ["ref-prefix nothing\n"] : undefined),
  },
  "depth-off-by-one": {
    text: "In v0, depth is counted from 0, so one commit too many is sent.",
    effect: "wrong",
    over: "git",
    service: FETCH,
    onLine(line, { version }) {
      const depth = /^deepen ([1-9]\d{0,8})\n?$/.exec(line)?.[1];
      if (version !== 2 && depth) return [`deepen ${Number(depth) + 1}\n`];
    },
  },
  "include-tag-ignored": {
    text: "In v2, `include-tag` is read and never used.",
    effect: "wrong",
    over: "http",
    service: FETCH,
    onLine: (line, { version, before }) =>
      version === 2 && /^include-tag\n?$/.test(line) && before.some((head) => /^command=fetch\n?$/.test(head))
        ? []
        : undefined,
  },
  "filter-unit": {
    text: "The `k`, `m` or `g` of `blob:limit` is dropped.",
    effect: "wrong",
    over: "http",
    service: FETCH,
    onLine: (line) => [line.replace(/^(filter .*blob:limit=\d+)[kmg]\b/i, "$1")],
  },
  "push-options-unread": {
    text: "`push-options` is advertised, but the options are taken for the start of the pack.",
    effect: "wrong",
    over: "http",
    service: PUSH,
    onLine: withoutCapability("push-options"),
  },
  "atomic-ignored": {
    text: "An atomic push makes those of its updates that it can.",
    effect: "wrong",
    over: "git",
    service: PUSH,
    onLine: withoutCapability("atomic"),
  },
  "stale-old-id": {
    text: "An update's old id is not compared with the ref's.",
    effect: "wrong",
    over: "http",
    service: PUSH,
    async onLine(line, { store }) {
      const [, old, name] = /^([\da-f]{40}) [\da-f]{40} (refs\/[\w/-]+)(?:\0|\n?$)/.exec(line) ?? [];
      const now = name && (await store.refs.resolve(name).catch(() => undefined))?.id;
      if (now && /[^0]/.test(old)) return [line.replace(old, now)];
    },
  },
};
