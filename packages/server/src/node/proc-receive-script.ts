import { decodeText, encodeText, escapeControls, GitError, isGitError } from "@packwire/bytes";
import { type HashAlgorithm, isId } from "@packwire/oid";
import { encodePackets, type Packet, PacketReader } from "@packwire/pktline";
import { type Connection, Watchdog } from "@packwire/protocol";
import { connectProcess, shellCommand } from "@packwire/protocol/node";
import type { PushContext, RefOutcome } from "../options.ts";
import { UNREPORTED } from "../receive/proc-receive.ts";
import type { Launch } from "./scripts.ts";

// The conversation is in githooks(5): each side names its version and features, the server sends the commands and
// perhaps the push options, and the script answers with a report like that of `report-status-v2`.

/** What a script said before it ended, and what went wrong, if anything. */
export interface Conversation {
  readonly outcomes: RefOutcome[];
  failure?: GitError;
}

const failure = (message: string): GitError => new GitError("remote", message);

function section(lines: readonly string[]): Uint8Array {
  const packets = lines.map((line): Packet => ({ type: "data", payload: encodeText(line) }));
  return encodePackets([...packets, { type: "flush" }]);
}

/** The lines up to a flush, or up to where the script stopped making sense. Undefined if it ended without a word. */
async function readSection(reader: PacketReader): Promise<string[] | undefined> {
  const lines: string[] = [];
  try {
    for (let packet = await reader.read(); packet.type === "data"; packet = await reader.read())
      lines.push(decodeText(packet.payload).replace(/\n$/, ""));
    return lines;
  } catch (error) {
    if (!isGitError(error)) throw error;
    return lines.length > 0 ? lines : undefined;
  }
}

function withOption(outcome: RefOutcome, key: string, value: string, hash: HashAlgorithm): RefOutcome {
  if (key === "fall-through") return { ...outcome, fallThrough: true };
  const id = value.toLowerCase();
  const rewrite = {
    ...outcome.rewrite,
    ...(key === "refname" && value && { name: value }),
    ...(key === "old-oid" && isId(id, hash) && { oldId: id }),
    ...(key === "new-oid" && isId(id, hash) && { newId: id }),
    ...(key === "forced-update" && { forced: true }),
  };
  return { ...outcome, rewrite };
}

function parseReport(lines: readonly string[], { store, changes }: PushContext): Conversation {
  const outcomes: RefOutcome[] = [];
  const faults = new Set<string>();
  let takesOptions = false;
  for (const line of lines) {
    const [, keyword, name, rest = ""] = /^([^ ]*)(?: ([^ ]*)(?: (.*))?)?$/s.exec(line)!;
    if (name === undefined) faults.add(`incomplete status line: '${line}'`);
    else if (keyword !== "option") {
      takesOptions = keyword === "ok";
      if (keyword === "ok") outcomes.push({ name });
      else if (keyword === "ng") outcomes.push({ name, error: rest || "failed" });
      else faults.add(`bad status '${keyword}' on ref '${name}'`);
    } else if (takesOptions) outcomes.push(withOption(outcomes.pop()!, name, rest, store.hash));
    else faults.add("'option' without a matching 'ok/ng' directive");
  }
  const reported = new Set(outcomes.map(({ name }) => name));
  for (const { name } of changes) if (!reported.has(name)) outcomes.push({ name, error: UNREPORTED });
  const message = escapeControls(`proc-receive reported ${[...faults].join("; ")}`);
  return { outcomes, failure: faults.size > 0 ? failure(message) : undefined };
}

async function converse(
  script: Connection,
  reader: PacketReader,
  push: PushContext,
  commands: readonly string[],
): Promise<Conversation> {
  const failed = (message: string): Conversation => ({ outcomes: [], failure: failure(message) });
  const features = [
    ...(push.atomic ? ["atomic"] : []),
    ...(push.pushOptions.length > 0 ? ["push-options"] : []),
  ];
  await script.send(section([features.length > 0 ? `version=1\0${features.join(" ")}\n` : "version=1\n"]));
  const greeting = await readSection(reader);
  if (!greeting) return failed("fail to negotiate version with proc-receive hook");
  const [stated = "", accepted = ""] =
    greeting.findLast((line) => line.startsWith("version="))?.split("\0") ?? [];
  const version = Number.parseInt(stated.slice("version=".length), 10) || 0;
  if (version !== 0 && version !== 1) return failed(`proc-receive version '${version}' is not supported`);

  await script.send(section(commands));
  if (accepted.split(" ").includes("push-options")) await script.send(section(push.pushOptions));
  const report = await readSection(reader);
  return report ? parseReport(report, push) : failed("proc-receive exited abnormally");
}

/** Runs a `proc-receive` script to its end. `commands` are the lines for `push.changes`. */
export async function talkToProcReceive(
  line: string,
  { env, cwd, signal, ...options }: Launch,
  push: PushContext,
  commands: readonly string[],
): Promise<Conversation> {
  const watchdog = new Watchdog("proc-receive", { timeout: 0, signal });
  const script = connectProcess(watchdog, { ...shellCommand(line, []), env, cwd }, options);
  try {
    const reader = new PacketReader(script.receive());
    const conversation = await converse(script, reader, push, commands);
    script.finish?.();
    try {
      for await (const _ of reader.rest());
    } catch {
      conversation.failure ??= failure("the proc-receive hook failed");
    }
    return conversation;
  } finally {
    watchdog.close();
  }
}
