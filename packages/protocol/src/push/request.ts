import { encodeText } from "@packwire/bytes";
import { CapabilityList } from "@packwire/capabilities";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Packet } from "@packwire/pktline";
import { FLUSH, keyed, linePackets, linesOf, splitWord, unexpected, wireId } from "../lines.ts";
import type { PushCertificate } from "./certificate.ts";
import { certificateLines, parseCertificate } from "./certificate.ts";
import type { RefCommand } from "./command.ts";
import { formatCommand, parseCommand } from "./command.ts";

/** What a client sends before its pack. With no commands it is a lone flush, which ends the connection. */
export interface PushRequest {
  /** With a certificate, these are its commands. */
  readonly commands: readonly RefCommand[];
  readonly capabilities: CapabilityList;
  /** The client's commits whose parents it does not have. */
  readonly shallow: readonly ObjectId[];
  readonly certificate?: PushCertificate;
  /** Sent only with the `push-options` capability, as a section of their own. */
  readonly pushOptions: readonly string[];
}

const WHERE = "the push";

export function encodePushRequest({
  commands,
  capabilities,
  shallow,
  certificate,
  pushOptions,
}: PushRequest): Packet[] {
  if (commands.length === 0) return [FLUSH];
  const [first, ...rest] = certificate
    ? ["push-cert", ...certificateLines(certificate), "push-cert-end"]
    : commands.map(formatCommand);
  return [
    ...linePackets(keyed("shallow", shallow)),
    { type: "data", payload: encodeText(`${first}\0 ${capabilities}`) },
    ...linePackets(rest),
    FLUSH,
    ...(capabilities.supports("push-options") ? [...linePackets(pushOptions), FLUSH] : []),
  ];
}

/** Takes the commands' section, and the options' if that is there too. */
export function decodePushRequest(packets: readonly Packet[], hash: HashAlgorithm): PushRequest {
  const split = packets.findIndex(({ type }) => type === "flush") + 1;
  const lines = linesOf(packets.slice(0, split || undefined), WHERE);
  const pushOptions = split < packets.length ? linesOf(packets.slice(split), "the push options") : [];
  const shallow: ObjectId[] = [];
  while (lines[shallow.length]?.startsWith("shallow "))
    shallow.push(wireId(splitWord(lines[shallow.length]!)[1], hash));

  const [first, listed = ""] = lines[shallow.length]?.split("\0") ?? [];
  const rest = lines.slice(shallow.length + 1);
  const common = { capabilities: CapabilityList.parse(listed, 0), shallow, pushOptions };
  if (first !== "push-cert") {
    const commands =
      first === undefined ? [] : [first, ...rest].map((line) => parseCommand(line.split("\0", 1)[0]!, hash));
    return { commands, ...common };
  }
  // Nothing may follow the certificate: it would not be signed.
  if (rest.indexOf("push-cert-end") !== rest.length - 1) throw unexpected(rest.at(-1) ?? first, WHERE);
  const certificate = parseCertificate(rest.slice(0, -1), hash);
  return { commands: certificate.commands, certificate, ...common };
}
