import { type ClientRule, REPOSITORY_PATH, type Reply, type Request, type Scenario } from "../scenario.ts";
import { askedFor, plainReply, SERVICE_LINES } from "../server.ts";
import { reword } from "../wire.ts";

const HTTP = "gitprotocol-http, General Request Processing";
const CAPABILITIES = "gitprotocol-capabilities";

/** A server that offers none of these capabilities. */
export function without(...names: string[]): Scenario {
  return { onlyV0: true, offer: (usual) => usual.filter((offer) => !names.includes(offer.split("=")[0]!)) };
}

/** A host that turns a request away if `objection` gives a reply for it. */
function strict(objection: (request: Request) => Reply | false): Scenario {
  return { http: (request, answer) => objection(request) || answer(request) };
}

/** A repository that has moved. At its old place, a POST is redirected too, or is not found. */
function moved(redirectsPosts: boolean): Scenario {
  const from = REPOSITORY_PATH;
  return {
    http(request, answer) {
      const { method, path } = request;
      if (path.startsWith(`/moved${from}/`)) return answer({ ...request, path: path.slice("/moved".length) });
      if (method !== "GET" && !redirectsPosts) return plainReply(404, "Not found\n");
      return plainReply(method === "GET" ? 301 : 307, "", { location: `/moved${path}` });
    },
  };
}

const FEW_OFFERS = ["multi_ack", "multi_ack_detailed", "side-band-64k"];

/** What real hosts do. Where the protocol does not demand that a client copes, it may refuse. */
export const HOST_RULES: readonly ClientRule[] = [
  {
    id: "v0-only",
    text: "A server may answer in v0 when it is asked for v2",
    source: "gitprotocol-pack, Extra Parameters",
    demand: "clone",
    variants: { "": () => ({ onlyV0: true }) },
  },
  {
    id: "unknown-capability",
    text: "Capabilities that the client does not know are passed over",
    source: "gitprotocol-v2, Capabilities",
    demand: "clone",
    variants: {
      new: () => ({ offer: (usual) => ["early-capabilities", "oldref=a=b:c", ...usual, "x-side-band-1m"] }),
      "named like properties": () => ({
        offer: (usual) => ["constructor", "__proto__=x", "toString=1", ...usual],
      }),
    },
  },
  {
    id: "only-advertised",
    text: "The client asks for no capability that was not advertised",
    source: CAPABILITIES,
    demand: "clone",
    variants: {
      "": ({ hash }) => {
        const offers = [...FEW_OFFERS, ...(hash === "sha1" ? [] : [`object-format=${hash}`])];
        return {
          onlyV0: true,
          offer: () => offers,
          ...strict((request) => {
            const extra = askedFor(request).find((asked) => !offers.includes(asked));
            return extra !== undefined && plainReply(400, "A capability was not advertised\n");
          }),
        };
      },
    },
  },
  {
    id: "no-symref",
    text: "A server need not say which branch HEAD is on",
    source: `${CAPABILITIES}, symref`,
    demand: "clone",
    variants: { "": () => without("symref") },
  },
  {
    id: "v2-service-line",
    text: "In v2, `# service=` may come before the capabilities, or not",
    source: "gitprotocol-http, Smart Server Response; gitprotocol-v2, HTTP Transport",
    demand: "clone",
    variants: { "": () => ({ needs: "v2", capabilities: (packets) => [...SERVICE_LINES, ...packets] }) },
  },
  {
    id: "no-final-lf",
    text: "A line means the same without its final LF",
    source: "gitprotocol-common, pkt-line Format",
    demand: "clone",
    variants: {
      "": () => {
        const strip = (packets: readonly Uint8Array[]): Uint8Array[] =>
          reword(packets, (text) => text.replace(/\n$/, ""));
        return { capabilities: strip, refs: strip, fetch: strip };
      },
    },
  },
  {
    id: "url-unchanged",
    text: "The URL is used as it is given, with no `.git` added",
    source: "gitprotocol-http, URL Format",
    demand: "clone",
    variants: { "": () => ({ path: "/v1/repos/project" }) },
  },
  {
    id: "chunked",
    text: "A reply may come in HTTP chunks that end anywhere",
    source: HTTP,
    demand: "clone",
    variants: { "": () => ({ http: (request, answer) => ({ ...answer(request), chunkSize: 3 }) }) },
  },
  {
    id: "redirect",
    text: "Redirects are followed",
    source: HTTP,
    demand: "clone",
    variants: { "": () => moved(true) },
  },
  {
    id: "redirect-base",
    text: "Later requests go where discovery was redirected to",
    source: "GitLab, for a URL without .git",
    demand: "either",
    variants: { "": () => moved(false) },
  },
  {
    id: "multi-ack-required",
    text: "A v0 host may insist on multi_ack or multi_ack_detailed",
    source: "Azure DevOps",
    demand: "either",
    variants: {
      "": () => ({
        onlyV0: true,
        ...strict(
          (request) =>
            request.method === "POST" &&
            !askedFor(request).some((asked) => asked.startsWith("multi_ack")) &&
            plainReply(400, "Clients must support multi-ack\n"),
        ),
      }),
    },
  },
  {
    id: "user-agent",
    text: "A host may insist on a User-Agent that starts with `git/`",
    source: "GitHub's gists",
    demand: "either",
    variants: {
      "": () => strict(({ headers }) => !String(headers["user-agent"]).startsWith("git/") && plainReply(404)),
    },
  },
  {
    id: "content-length",
    text: "A host may insist on a Content-Length",
    source: "AWS CodeCommit",
    demand: "either",
    variants: {
      "": () =>
        strict(({ method, headers }) => method === "POST" && !headers["content-length"] && plainReply(411)),
    },
  },
];
