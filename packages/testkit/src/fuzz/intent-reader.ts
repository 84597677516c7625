import { MAX_PACKET_LENGTH } from "@packwire/pktline";
import { isValidRefName } from "@packwire/refs";
import { splitPackets } from "../mutators/packets.ts";
import { Intent, type Setting } from "./intent.ts";
import { FETCH_CAPABILITIES, FETCH_FLAGS, PUSH_CAPABILITIES } from "./keywords.ts";
import { isAbsent } from "./known-objects.ts";
import { hasFlawedObject, readPack } from "./pack-reading.ts";
import type { Dialect } from "./reply.ts";
import { DELIMITER, FLUSH, type Line, lineOf } from "./request.ts";

const NUMBER = /^(0|[1-9]\d*)$/;
const SIMPLE_FILTER =
  /^(blob:none|blob:limit=(0|[1-9]\d{0,5})[kmg]?|tree:(0|[1-9]\d{0,5})|object:type=(blob|tree|commit|tag))$/;
const V0_ORDER = ["want", "shallow", "deepen", "deepen-since", "deepen-not", "filter"];

function splitLine(line: Line): [keyword: string, value: string | undefined] {
  const [, keyword = "", value] = /^([^ ]*)(?: (.*))?$/s.exec(String(line))!;
  return [keyword, value];
}

const isOrdinary = (number: string): boolean => Number(number) > 0 && Number(number) < 2 ** 31;

const wordsOf = (text: string): string[] => text.split(" ").filter(Boolean);

/** Reads an argument that v0 and v2 share, or one of v2's `fetch`. */
function addFetchArgument(intent: Intent, keyword: string, text: string, setting: Setting): void {
  const { known, refs } = setting;
  const value = ["want", "have", "shallow"].includes(keyword) ? intent.id(text, setting) : text;
  intent.require(/^[^\0\n]+$/.test(value));
  if (keyword === "shallow") intent.require(known.isCommit(value) || !known.has(value));
  if (keyword === "have" || keyword === "shallow") intent.expect(known.isCommit(value) || isAbsent(value));
  else if (keyword === "deepen" || keyword === "deepen-since") {
    intent.require(NUMBER.test(value) && intent.all(keyword).length === 0);
    intent.expect(isOrdinary(value));
  } else if (keyword === "deepen-not" || keyword === "want-ref") {
    intent.expect(refs.has(value) && !intent.all(keyword).includes(value));
  } else if (keyword === "filter") {
    const parts = value.startsWith("combine:") ? value.slice(8).split("+") : [value];
    intent.require(parts.every((part) => SIMPLE_FILTER.test(part)) && intent.all(keyword).length === 0);
  } else if (keyword === "packfile-uris")
    intent.expect(/^https?(,https?)?$/.test(value) && !intent.has(keyword));
  else intent.require(keyword === "want");
  intent.add(keyword, value);
}

export const wantsOf = (intent: Intent, { refs }: Setting): string[] => [
  ...intent.all("want"),
  ...intent.all("want-ref").flatMap((name) => refs.get(name) ?? []),
];

/** The rules that concern several arguments of a fetch. */
function weighFetch(intent: Intent, setting: Setting): void {
  const { known, refs } = setting;
  const [wants, tips] = [wantsOf(intent, setting), new Set(refs.values())];
  // The protocol has a depth of 0 mean none, and sets no upper limit. Git refuses both.
  intent.isOptional ||=
    intent.all("deepen").some((depth) => NUMBER.test(depth) && !isOrdinary(depth)) ||
    wants.some((id) => !tips.has(id) && !isAbsent(id));
  intent.expect(wants.length > 0 && wants.every((id) => tips.has(id)));
  const [since, not] = [intent.all("deepen-since"), intent.all("deepen-not")];
  intent.expect(!intent.has("deepen-relative") || intent.all("deepen").length > 0);
  if (since.length + not.length === 0) return;
  intent.require(intent.all("deepen").length === 0);
  // A limit that leaves out a wanted commit has no right answer.
  const excluded = known.reach(not.map((name) => refs.get(name) ?? ""));
  intent.expect([...excluded].every((id) => known.has(id)));
  for (const id of wants.map((want) => known.peel(want)))
    intent.expect(known.isCommit(id) && !excluded.has(id) && known.get(id)!.time >= Number(since[0] ?? 0));
}

function readV0(lines: readonly Line[], setting: Setting): Intent {
  const intent = Object.assign(new Intent(), { command: "fetch" });
  const end = lines.indexOf(FLUSH);
  intent.require(end > 0);
  intent.rounds = lines.filter((line) => typeof line === "number").length - 1;
  let rank = 0;
  for (const [index, line] of lines.slice(0, Math.max(end, 0)).entries()) {
    const [keyword, text = ""] = splitLine(line);
    const [value, listed = ""] = index === 0 ? splitLine(text) : [text];
    if (index === 0) intent.addCapabilities(wordsOf(listed), FETCH_CAPABILITIES, setting);
    intent.require(V0_ORDER.indexOf(keyword) >= rank && (index > 0 || keyword === "want"));
    rank = V0_ORDER.indexOf(keyword);
    if (rank > 0)
      intent.requireOffer(setting.capabilities.supports(keyword === "deepen" ? "shallow" : keyword));
    if (keyword === "filter") intent.require(intent.has("filter"));
    addFetchArgument(intent, keyword, value, setting);
  }
  for (const line of lines.slice(end + 1)) {
    const [keyword, value = ""] = splitLine(line);
    intent.require(!intent.has("done") && (line === FLUSH || line === "done" || keyword === "have"));
    if (line === "done") intent.add("done");
    else if (keyword === "have") addFetchArgument(intent, keyword, value, setting);
  }
  intent.require(intent.has("done") || lines.at(-1) === FLUSH);
  intent.require(!(intent.has("side-band") && intent.has("side-band-64k")));
  intent.expect(!intent.has("no-done") || intent.has("multi_ack_detailed"));
  // A stateless request is one round. On a connection that lasts, the client has to see it through.
  if (intent.has("done")) intent.expect(!setting.stateless || intent.rounds === 0);
  else intent.expect(setting.stateless && intent.rounds === 1 && intent.has("have"));
  weighFetch(intent, setting);
  intent.isOptional ||= !setting.stateless && !intent.has("done");
  return intent;
}

/** The feature of `fetch` that an argument needs. */
function featureOf(keyword: string): string | undefined {
  if (keyword === "shallow" || keyword.startsWith("deepen")) return "shallow";
  if (keyword === "want-ref") return "ref-in-want";
  return ["filter", "sideband-all", "packfile-uris", "wait-for-done"].find((name) => name === keyword);
}

function addV2Argument(intent: Intent, line: Line, setting: Setting): void {
  const { capabilities, known } = setting;
  const [keyword, value] = splitLine(line);
  if (intent.command === "fetch") {
    const feature = featureOf(keyword);
    if (feature) intent.requireOffer(capabilities.supports("fetch", feature));
    if (value !== undefined) addFetchArgument(intent, keyword, value, setting);
    else intent.require(FETCH_FLAGS.includes(keyword));
  } else if (intent.command === "ls-refs") {
    const flags = ["peel", "symrefs", ...(capabilities.supports("ls-refs", "unborn") ? ["unborn"] : [])];
    intent.require(
      value === undefined ? flags.includes(keyword) : keyword === "ref-prefix" && !/[\0\n]/.test(value),
    );
  } else if (intent.command === "object-info" && keyword === "oid") {
    const id = intent.id(value ?? "", setting);
    intent.expect(known.has(id));
    intent.add(keyword, id);
  } else intent.require(intent.command === "object-info" && line === "size");
  if (value === undefined || keyword === "ref-prefix") intent.add(keyword, value);
}

function readV2(lines: readonly Line[], setting: Setting): Intent {
  const intent = new Intent();
  const middle = lines.includes(DELIMITER) ? lines.indexOf(DELIMITER) : lines.length;
  const [first = "", ...listed] = lines.slice(0, middle).map(String);
  intent.command = /^command=(ls-refs|fetch|object-info|bundle-uri)$/.exec(first)?.[1] ?? "";
  intent.require(intent.command && setting.capabilities.supports(intent.command));
  intent.addCapabilities(listed, [], setting);
  // The grammar has the delimiter in every request, but clients have left it out where there are no arguments.
  intent.expect(middle < lines.length);
  for (const line of lines.slice(middle + 1)) addV2Argument(intent, line, setting);
  if (intent.command === "object-info") intent.expect(intent.has("size") && intent.has("oid"));
  if (intent.command === "fetch") {
    intent.expect(intent.has("done") || intent.has("have") || !intent.has("wait-for-done"));
    weighFetch(intent, setting);
  }
  return intent;
}

async function readPush(lines: readonly Line[], rest: Uint8Array, setting: Setting): Promise<Intent> {
  const intent = Object.assign(new Intent(), { command: "push" });
  const { refCommands } = intent;
  const end = lines.indexOf(FLUSH);
  for (const line of lines.slice(0, Math.max(end, 0)).map(String)) {
    const [, oldId = "", newId = "", name = "", listed] =
      /^(\w+) (\w+) ([^\0]+)(?:\0([^\0]*))?$/.exec(line) ?? [];
    if (line.startsWith("shallow ") && refCommands.length === 0) {
      addFetchArgument(intent, "shallow", line.slice(8), setting);
      intent.expect(false);
      continue;
    }
    intent.require((listed !== undefined) === (refCommands.length === 0));
    if (listed !== undefined) intent.addCapabilities(wordsOf(listed), PUSH_CAPABILITIES, setting);
    intent.expect(name.startsWith("refs/") && isValidRefName(name) && name.length < 200);
    refCommands.push({ oldId: intent.id(oldId, setting), newId: intent.id(newId, setting), name });
  }
  intent.expect(new Set(refCommands.map(({ name }) => name)).size === refCommands.length);
  const options = lines.slice(end + 1);
  const isOption = (line: Line): boolean => typeof line === "string" && /^[ -~]+$/.test(line);
  intent.require(
    intent.has("push-options") ? options.pop() === FLUSH && options.every(isOption) : options.length === 0,
  );
  const deletions = refCommands.filter(({ newId }) => /^0+$/.test(newId)).length;
  intent.require(refCommands.length > 0 && (deletions === 0 || setting.capabilities.supports("delete-refs")));
  intent.require(rest.length > 0 === deletions < refCommands.length);
  if (rest.length === 0) return intent;
  intent.packBytes = rest;
  intent.pack = await readPack(rest, setting.known);
  const { state, trailing } = intent.pack;
  intent.expect(state === "sound" && trailing === 0);
  // A server need not look at what follows a pack.
  intent.isOptional ||= state === "sound" && (trailing > 0 || (await hasFlawedObject(rest, setting.known)));
  return intent;
}

/** A request's commands. Only v2 can have several. */
export async function readIntents(bytes: Uint8Array, dialect: Dialect, setting: Setting): Promise<Intent[]> {
  const { packets, rest } = splitPackets(bytes);
  const lines = packets.map(lineOf);
  const commands: Line[][] = [[]];
  for (const line of lines) line === FLUSH ? commands.push([]) : commands.at(-1)!.push(line);
  const isEnded = commands.length > 1 && commands.at(-1)!.length === 0;
  if (isEnded) commands.pop();
  const intents =
    dialect === "v2"
      ? commands.map((command) => readV2(command, setting))
      : [dialect === "v0" ? readV0(lines, setting) : await readPush(lines, rest, setting)];
  // What follows a fault may not be read, and the server's hanging up may lose what came before it.
  const isSound =
    packets.every(({ length }) => length <= MAX_PACKET_LENGTH) &&
    (dialect === "push" || rest.length === 0) &&
    (dialect !== "v2" || (isEnded && (intents.length === 1 || !setting.stateless))) &&
    (intents.length === 1 || intents.every(({ standing }) => standing === "lawful"));
  for (const intent of intents) intent.require(isSound);
  const isClosed =
    dialect === "v0"
      ? lines.includes(FLUSH) && lines.indexOf("done") === lines.length - 1
      : dialect === "v2" && isEnded;
  // A fetch that wants nothing gets no answer.
  const isIdle = (intent: Intent): boolean =>
    intent.command === "fetch" && !intent.has("want") && !intent.has("want-ref");
  intents[0]!.isWhole = isClosed && !isIdle(intents[0]!) && rest.length === 0 && typeof lines[0] === "string";
  return intents;
}
