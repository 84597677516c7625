import { BlockList, isIP } from "node:net";
import { networkInterfaces } from "node:os";
import { runProgram } from "@packwire/protocol/node";
import { configuredProgram } from "../machine.ts";
import { fitsList, fitsPatterns } from "../patterns.ts";
import type { Choices } from "./choices.ts";
import { type Directive, invalidDirective, wordsOf } from "./directive.ts";
import { fillIn, hostOf, tokensOf, writtenUser } from "./tokens.ts";

/** One condition of a `Match` line. */
export interface Criterion {
  readonly name: string;
  readonly negated: boolean;
  readonly argument: string;
}

/** What the connection is for. */
export interface Purpose {
  /** The line to run on the server. There is none on a jump host. */
  readonly command?: string;
  readonly signal?: AbortSignal;
  readonly onStderr?: (text: string) => void;
}

export function parseCriteria(directive: Directive): Criterion[] {
  const words = [...wordsOf(directive)];
  const criteria: Criterion[] = [];
  while (words.length > 0) {
    const [, bang, typed = "", joined] = /^(!?)([^=]*)(?:=(.*))?$/s.exec(words.shift()!)!;
    const name = typed.toLowerCase();
    if (name === "all" && (criteria.length > 1 || words.length > 0))
      throw invalidDirective(directive, "cannot have other conditions with 'all'");
    const argument = /^(?:all|canonical|final)$/.test(name) ? "" : (joined ?? words.shift());
    if (argument === undefined) throw invalidDirective(directive, "ends in a condition with no value");
    criteria.push({ name, negated: bang === "!", argument });
  }
  if (criteria.length === 0) throw invalidDirective(directive, "has no condition");
  return criteria;
}

function isOnNetwork(list: string, directive: Directive): boolean {
  const networks = new BlockList();
  for (const [address = "", bits] of list.split(",").map((network) => network.split("/"))) {
    const [family, most] = isIP(address) === 6 ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
    if (!isIP(address) || !/^\d+$/.test(bits ?? "0") || Number(bits) > most)
      throw invalidDirective(directive, "has a bad network");
    networks.addSubnet(address, Number(bits ?? most), family);
  }
  return Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .some(({ address, family }) => networks.check(address, family === "IPv6" ? "ipv6" : "ipv4"));
}

/** Undefined if only OpenSSH can tell. */
async function holds(
  { name, argument }: Criterion,
  directive: Directive,
  choices: Choices,
  { command, ...running }: Purpose,
): Promise<boolean | undefined> {
  const fits = (text: string): boolean => fitsPatterns(argument.split(","), text);
  switch (name) {
    case "all":
      return true;
    case "canonical":
    case "final":
      return choices.finalHost !== undefined;
    case "host":
      return fitsList(argument, hostOf(choices));
    case "originalhost":
      return fitsList(argument, choices.address.host);
    case "user":
      return fits(writtenUser(choices));
    case "localuser":
      return fits(choices.machine.user);
    case "tagged":
      return fits(choices.word("tag") ?? "");
    case "command":
      return fits(command ?? "");
    case "sessiontype":
      return fits(command === undefined ? "none" : "exec");
    case "localnetwork":
      return isOnNetwork(argument, directive);
    case "exec": {
      const k = (): string => choices.word("hostkeyalias") ?? hostOf(choices);
      const line = fillIn(argument, directive, { ...tokensOf(choices), k });
      return (await runProgram(configuredProgram(line, choices.machine), running)).status === 0;
    }
    default:
      return undefined;
  }
}

/** Whether the lines after a `Match` apply. A command is run only if the conditions before it hold. */
export async function matches(
  criteria: readonly Criterion[],
  directive: Directive,
  choices: Choices,
  purpose: Purpose,
): Promise<boolean> {
  let isCertain = true;
  for (const criterion of criteria) {
    if (!isCertain && criterion.name === "exec") continue;
    const result = await holds(criterion, directive, choices, purpose);
    if (result === criterion.negated) return false;
    isCertain &&= result !== undefined;
  }
  if (!isCertain) choices.unknown.push(`a condition of ${directive.label}`);
  return isCertain;
}
