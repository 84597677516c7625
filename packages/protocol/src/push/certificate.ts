import { encodeText, GitError } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { keyed, oneLine, splitWord } from "../lines.ts";
import type { RefCommand } from "./command.ts";
import { formatCommand, parseCommand } from "./command.ts";

/** A signed statement of what a push is meant to do. */
export interface PushCertificate {
  /** The signer's key or identity, then the time and zone. */
  readonly pusher: string;
  /** The repository's URL. */
  readonly pushee?: string;
  /** From the server's `push-cert` capability, so that the push cannot be replayed. */
  readonly nonce?: string;
  readonly pushOptions: readonly string[];
  readonly commands: readonly RefCommand[];
  /** Armoured, with its final line feed. */
  readonly signature: string;
  /** The signed text, if the fields above would not reproduce it. */
  readonly raw?: string;
}

function payloadText({
  pusher,
  pushee,
  nonce,
  pushOptions,
  commands,
  raw,
}: Omit<PushCertificate, "signature">): string {
  if (raw !== undefined) return raw;
  const headers = [
    "certificate version 0.1",
    `pusher ${pusher}`,
    ...keyed("pushee", [pushee]),
    ...keyed("nonce", [nonce]),
    ...keyed("push-option", pushOptions),
  ];
  return [...headers, "", ...commands.map(formatCommand)].map((line) => `${oneLine(line)}\n`).join("");
}

/** The bytes that are signed. */
export function certificatePayload(certificate: Omit<PushCertificate, "signature">): Uint8Array {
  return encodeText(payloadText(certificate));
}

export function certificateLines(certificate: PushCertificate): string[] {
  return (payloadText(certificate) + certificate.signature).replace(/\n$/, "").split("\n");
}

export function parseCertificate(lines: readonly string[], hash: HashAlgorithm): PushCertificate {
  const blank = lines.indexOf("");
  const armour = lines.findLastIndex((line) => line.startsWith("-----BEGIN "));
  const end = armour < 0 ? lines.length : armour;
  const headers = lines.slice(0, blank).map(splitWord);
  const all = (name: string): string[] => headers.filter(([key]) => key === name).map(([, value]) => value);
  const [[pusher], [pushee], [nonce]] = [all("pusher"), all("pushee"), all("nonce")];
  if (blank < 0 || end < blank || pusher === undefined || lines.some((line) => /[\n\0]/.test(line))) {
    throw new GitError("protocol", "the push certificate is malformed");
  }
  const text = (part: readonly string[]): string => part.map((line) => `${line}\n`).join("");
  const certificate = {
    pusher,
    ...(pushee !== undefined && { pushee }),
    ...(nonce !== undefined && { nonce }),
    pushOptions: all("push-option"),
    commands: lines.slice(blank + 1, end).map((line) => parseCommand(line, hash)),
    signature: text(lines.slice(end)),
  };
  const raw = text(lines.slice(0, end));
  return certificate.commands.every(({ name }) => !name.includes(" ")) && payloadText(certificate) === raw
    ? certificate
    : { ...certificate, raw };
}
