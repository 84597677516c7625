import { decodeText, escapeControls } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { splitPackets } from "../mutators/packets.ts";
import type { Original } from "./clone-check.ts";
import { History } from "./history.ts";
import { type Demand, REPOSITORY_PATH, type Reply, type Request, type Scenario } from "./scenario.ts";
import { asksForV2, linesOf, ScenarioServer } from "./server.ts";

export interface Expectation extends Original {
  readonly demand: Demand;
}

/** The server's side of one run. */
export interface Script {
  readonly path: string;
  /** How many objects it serves. A client gets more time for many. */
  readonly size: number;
  answer(request: Request): Reply;
  /** Asked once the client has ended. Undefined if the client never came to what the script is about. */
  expectation(): Expectation | undefined;
}

export interface Exchange {
  readonly request: Request;
  readonly reply: Reply;
}

export function scriptOf(scenario: Scenario, demand: Demand, hash: HashAlgorithm): Script {
  const { history = History.sample(hash), needs, uncertain, path = REPOSITORY_PATH } = scenario;
  const server = new ScenarioServer(scenario, history);
  return {
    path,
    size: history.objects.size,
    answer: (request) => server.answer(request),
    expectation() {
      if (needs && !server.used.has(needs)) return undefined;
      const headId = history.refs.get(history.head);
      const headBranch = headId && server.used.has("symref") ? history.head : undefined;
      return {
        demand: scenario.demand ?? demand,
        hasPlainFiles: uncertain === undefined,
        ...(uncertain !== "refs" && { refs: Object.fromEntries(history.refs), headId, headBranch }),
      };
    },
  };
}

/** What a request asks for, whichever client sent it. */
export function purposeOf(request: Request): string {
  const command = linesOf(request).find((text) => text.startsWith("command="));
  return [request.method, request.path, ...(asksForV2(request) ? [command ?? "version=2"] : [])].join(" ");
}

const SHOWN_PACKETS = 10;
const SHOWN_BYTES = 120;

function describeBytes(bytes: Uint8Array): string {
  const text = decodeText(bytes.subarray(0, SHOWN_BYTES));
  if (/^[0-9a-f]{4}.PACK|^[0-9a-f]{4}[^ -~\x02\x03]/s.test(text) || text.startsWith("PACK"))
    return `(${bytes.length} bytes${text.startsWith("PACK") ? " of pack" : ` on band ${bytes[4]}`})`;
  return escapeControls(text.replace(/\n$/, "")) + (bytes.length > SHOWN_BYTES ? "..." : "");
}

/** The last requests, `<`, and their replies, `>`, shortened and safe to print. */
export function describeExchanges(exchanges: readonly Exchange[]): string[] {
  return exchanges.slice(-3).flatMap(({ request, reply }) => {
    const { packets, rest } = splitPackets(reply.body.subarray(0, reply.cutAt));
    const parts = rest.length > 0 ? [...packets, rest] : packets;
    const lines = parts.map(describeBytes);
    if (lines.length > SHOWN_PACKETS) lines.splice(SHOWN_PACKETS / 2, lines.length - SHOWN_PACKETS, "...");
    return [
      `< ${escapeControls(purposeOf(request))}`,
      ...[`HTTP ${reply.status}`, ...lines].map((line) => `> ${line}`),
    ];
  });
}
