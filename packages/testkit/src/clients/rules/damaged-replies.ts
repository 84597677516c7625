import { concatBytes, encodeText } from "@packwire/bytes";
import { type ClientRule, type Reply, type Scenario, type Stage, variantsOf } from "../scenario.ts";
import { plainReply, SERVICE_LINES } from "../server.ts";
import { band, DELIMITER, dataBands, FLUSH, line, packet, reword } from "../wire.ts";

const FRAMING = "gitprotocol-common, pkt-line Format";
const SIDE_BAND = "gitprotocol-capabilities, side-band, side-band-64k";
const RESPONSE = "gitprotocol-http, Smart Server Response";
const ERROR = line("ERR the repository is being moved\nTry again later.");

/** Puts something before the last ref. */
const amongRefs = (...bytes: Uint8Array[]): Scenario => ({
  refs: (packets) => packets.toSpliced(-2, 0, ...bytes),
});

/** Puts something in the middle of a pack that is otherwise whole. */
const amongBands = (...bytes: Uint8Array[]): Scenario => ({
  needs: "side-band",
  bands: (pack) => dataBands(pack, 300).toSpliced(1, 0, ...bytes),
});

/** Ends a reply early, though as far as HTTP can tell it is whole. */
const shortened = (stage: Stage, end: (length: number) => number): Scenario => ({
  [stage]: (packets: readonly Uint8Array[]) => {
    const whole = concatBytes([...packets]);
    return [whole.subarray(0, end(whole.length))];
  },
});

function replacing(method: string, change: (reply: Reply) => Reply): Scenario {
  return {
    http: (request, answer) => (request.method === method ? change(answer(request)) : answer(request)),
  };
}

/** Puts `target` in place of the colon and the name that say where `HEAD` is. */
export const withSymref = (target: string): Scenario => ({
  uncertain: "refs",
  refs: (packets) => reword(packets, (text) => text.replace(/(?<=symref=HEAD|symref-target):\S+/, target)),
});

const SIGN_IN = plainReply(203, "<!DOCTYPE html>\n<title>Sign in</title>\n", { "content-type": "text/html" });

/** Damage to HTTP, to the packets, and to the lines in them. */
export const DAMAGED_REPLY_RULES: readonly ClientRule[] = [
  {
    id: "truncated-refs",
    text: "A list of refs that stops before its flush is refused",
    source: `${RESPONSE}; gitprotocol-v2, ls-refs`,
    demand: "refuse",
    variants: {
      "in a line": () => shortened("refs", (length) => length - 9),
      "between lines": () => ({ refs: (packets) => packets.slice(0, -2) }),
      "in a length": () => shortened("refs", (length) => length - 2),
      "at the start": () => shortened("refs", () => 0),
      "in the capabilities": () => ({ needs: "v2", ...shortened("capabilities", () => 20) }),
    },
  },
  {
    id: "truncated-fetch",
    text: "A reply that stops before the end of the pack is refused",
    source: "gitprotocol-pack, Packfile Data",
    demand: "refuse",
    variants: {
      "in a packet": () => shortened("fetch", (length) => length >> 1),
      "by a closed connection": () => ({
        http(request, answer) {
          const reply = answer(request);
          return reply.body.length > 600 && request.method === "POST" ? { ...reply, cutAt: 500 } : reply;
        },
      }),
      "between packets": () => ({
        needs: "side-band",
        bands: (pack) => dataBands(pack, 300),
        fetch: (packets) => packets.slice(0, 2),
      }),
      "before the pack": () => ({ fetch: (packets) => packets.slice(0, 1) }),
      "at the start": () => ({ fetch: () => [] }),
      "by a flush": () => ({ fetch: () => [FLUSH] }),
    },
  },
  {
    id: "bad-length",
    text: "A length that is not four hex digits, or is 3, is refused",
    source: FRAMING,
    demand: "refuse",
    variants: {
      "0003 among refs": () => amongRefs(encodeText("0003")),
      "zzzz in the pack": () => amongBands(encodeText("zzzz")),
      "zzzz among refs": () => amongRefs(encodeText("zzzz")),
      "0003 in the pack": () => amongBands(encodeText("0003")),
      "-004 among refs": () => amongRefs(encodeText("-004")),
      "-001 in the pack": () => amongBands(encodeText("-001")),
      "past the end": () => amongRefs(encodeText("fff0")),
    },
  },
  {
    id: "stray-packet",
    text: "A marker, or an empty or overlong packet, does no harm where it has no place",
    source: FRAMING,
    demand: "either",
    variants: {
      "0004 in the pack": () => amongBands(packet("")),
      "0004 among refs": () => amongRefs(packet("")),
      "0001 in the pack": () => amongBands(DELIMITER),
      "0002 among refs": () => ({ ...amongRefs(encodeText("0002")), uncertain: "refs" }),
      "0001 among refs": () => ({ ...amongRefs(DELIMITER), uncertain: "refs" }),
      "0002 in the pack": () => amongBands(encodeText("0002")),
      ffff: () => amongBands(band(2, "x".repeat(0xffff))),
    },
  },
  {
    id: "err-packet",
    text: "ERR ends the exchange, wherever it comes",
    source: "gitprotocol-pack, pkt-line Format",
    demand: "refuse",
    variants: {
      "among refs": () => amongRefs(ERROR),
      "for the pack": () => ({ fetch: () => [ERROR] }),
      "after # service=": () => ({ onlyV0: true, refs: () => [...SERVICE_LINES, ERROR] }),
      "before the pack": () => ({ fetch: (packets) => [ERROR, ...packets] }),
    },
  },
  {
    id: "error-band",
    text: "Band 3 is fatal",
    source: SIDE_BAND,
    demand: "refuse",
    variants: {
      "within the pack": () => amongBands(band(3, "the repository is corrupt\n")),
      "for the pack": () => ({ needs: "side-band", bands: () => [band(3, "out of memory\n")] }),
      "with no text": () => amongBands(band(3)),
    },
  },
  {
    id: "unknown-band",
    text: "A band other than 1, 2 and 3 does no harm",
    source: SIDE_BAND,
    demand: "either",
    variants: variantsOf({ "band 4": 4, "band 0": 0, "band 255": 255 }, (number) =>
      amongBands(band(number, "data")),
    ),
  },
  {
    id: "bad-ref-line",
    text: "A line that is not an id and a name does no harm",
    source: "gitprotocol-pack, Reference Discovery",
    demand: "either",
    variants: {
      ...variantsOf(
        {
          "no name": (id: string) => id,
          "not hex": (id: string) => `${"z".repeat(id.length)} refs/heads/odd`,
          "short id": (id: string) => `${id.slice(1)} refs/heads/odd`,
          "zero id": (id: string) => `${"0".repeat(id.length)} refs/heads/odd`,
          "lone peeled line": (id: string) => `${id} refs/tags/odd^{}`,
        },
        (text) => ({
          uncertain: "refs",
          refs: (packets) =>
            packets.toSpliced(
              -1,
              0,
              ...reword(packets.slice(-2, -1), (last) => `${text(last.split(" ")[0]!)}\n`),
            ),
        }),
      ),
      "no capabilities": () => ({
        onlyV0: true,
        refs: (packets) => reword(packets, (text) => text.replace(/\0.*/, "")),
      }),
    },
  },
  {
    id: "bad-capability",
    text: "A capability with a value that is missing or makes no sense does no harm",
    source: "gitprotocol-capabilities; gitprotocol-v2, Capability Advertisement",
    demand: "either",
    variants: {
      "no values": () => ({ offer: (usual) => usual.map((offer) => offer.split("=")[0]!) }),
      "unknown hash": () => ({ offer: (usual) => usual.map((offer) => offer.replace(/=sha\d+$/, "=md5")) }),
      "symref with no target": () => withSymref(""),
      none: () => ({ offer: () => [] }),
    },
  },
  {
    id: "http-error",
    text: "An HTTP error, a web page or an endless redirect is refused",
    source: "gitprotocol-http, Smart Server Response",
    demand: "refuse",
    variants: {
      "203 and a sign-in page": () => ({ http: () => SIGN_IN }),
      "endless redirect": () => ({ http: ({ path }) => plainReply(302, "", { location: path }) }),
      "500 for a POST": () => replacing("POST", () => plainReply(500, "Internal error\n")),
      "401": () => ({ http: () => plainReply(401, "", { "www-authenticate": 'Basic realm="test"' }) }),
      "404": () => ({ http: () => plainReply(404, "Not found\n") }),
      "redirect to nowhere": () => ({ http: () => plainReply(302) }),
      "false gzip": () =>
        replacing("POST", (reply) => ({
          ...reply,
          headers: { ...reply.headers, "content-encoding": "gzip" },
          body: reply.body.subarray(1),
        })),
    },
  },
];
