import { decodeText, escapeControls, isGitError, quote } from "@packwire/bytes";
import { Session } from "@packwire/client";
import type { Packet } from "@packwire/pktline";
import type { Transport } from "@packwire/protocol";
import { checkTarget, type TargetOptions, withDeadline } from "../target.ts";
import { assume, Probe, Skip } from "./probe.ts";
import { PUSH_RULES } from "./rules-push.ts";
import { V0_RULES } from "./rules-v0.ts";
import { V2_RULES } from "./rules-v2.ts";

export interface RuleResult {
  readonly id: string;
  /** The rule, and the page and section that state it. */
  readonly rule: string;
  readonly source: string;
  readonly status: "pass" | "fail" | "skip";
  /** What went wrong, or why it was skipped. */
  readonly detail?: string;
  /** For a failure: the packets, `>` sent and `<` received, shortened and safe to print. */
  readonly exchange?: readonly string[];
}

const SHOWN_PACKETS = 24;

export function describePacket(packet: Packet, longest = 160): string {
  if (packet.type !== "data")
    return packet.type === "error" ? `ERR ${quote(packet.message)}` : `(${packet.type})`;
  const { payload } = packet;
  if (payload[0] === 1) return `(${payload.length - 1} bytes on band 1)`;
  return (
    escapeControls(decodeText(payload.subarray(0, longest)).replace(/\n$/, "")) +
    (payload.length > longest ? "..." : "")
  );
}

/** Checks a server against Git's protocol documents, a rule at a time. It only reads, unless `push` is set. */
export async function* conform(
  transport: Transport,
  address: string,
  options: TargetOptions = {},
): AsyncIterable<RuleResult> {
  const { timeout = 60_000, signal } = options;
  const url = checkTarget(address, options);
  for (const rule of [...V0_RULES, ...V2_RULES, ...PUSH_RULES]) {
    const result = { id: rule.id, rule: rule.text, source: rule.source };
    let probe: Probe | undefined;
    try {
      assume(options.push || !PUSH_RULES.includes(rule), "pushing was not allowed");
      await withDeadline(timeout, signal, (deadline) => {
        probe = new Probe((settings) => Session.open(transport, url, { ...settings, signal: deadline }));
        return rule.check(probe);
      });
      yield { ...result, status: "pass" };
    } catch (error) {
      // A server that cannot be reached at all has broken no rule.
      const isUnreachable =
        rule === V0_RULES[0] &&
        !probe?.packets.length &&
        isGitError(error, "network", "auth", "not-found", "http", "remote");
      if (isUnreachable || isGitError(error, "aborted") || !(isGitError(error) || error instanceof Skip))
        throw error;
      const lines = (probe?.packets ?? []).map(
        ({ direction, packet }) => `${direction === "sent" ? ">" : "<"} ${describePacket(packet)}`,
      );
      if (lines.length > SHOWN_PACKETS) lines.splice(SHOWN_PACKETS / 3, lines.length - SHOWN_PACKETS, "...");
      yield error instanceof Skip
        ? { ...result, status: "skip", detail: error.message }
        : { ...result, status: "fail", detail: error.message, exchange: lines };
    } finally {
      await probe?.close();
    }
  }
}
