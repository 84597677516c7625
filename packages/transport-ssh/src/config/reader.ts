import { isIP } from "node:net";
import { escapeControls } from "@packwire/bytes";
import type { Address } from "../address.ts";
import { readText } from "../files.ts";
import { isNullDevice, type Machine } from "../machine.ts";
import { fitsList, fitsPatterns } from "../patterns.ts";
import { Choices } from "./choices.ts";
import { type Directive, invalidDirective, parseDirective, wordsOf } from "./directive.ts";
import { expandGlob } from "./glob.ts";
import { checkValue, currentName, isKnown } from "./keywords.ts";
import { matches, type Purpose, parseCriteria } from "./match.ts";
import { expandPath, hostOf, tokensOf } from "./tokens.ts";

const DEEPEST_INCLUDE = 16;

export const usualConfigFiles = ({ home, systemDirectory }: Machine): string[] => [
  `${home}/.ssh/config`,
  `${systemDirectory}/ssh_config`,
];

/** A relative path starts from `~/.ssh`, or in the system's file from its directory, wherever the line itself is. */
function includedPaths(word: string, directive: Directive, choices: Choices): Promise<string[]> {
  const { platform, paths, home, systemDirectory } = choices.machine;
  const isWindows = platform === "win32";
  const path = expandPath(word, directive, choices, tokensOf(choices));
  const base = directive.root === `${systemDirectory}/ssh_config` ? systemDirectory : `${home}/.ssh`;
  const pattern = paths.isAbsolute(path) ? path : `${base}/${path}`;
  return expandGlob(isWindows ? pattern.replaceAll("\\", "/") : pattern, isWindows);
}

/** Goes through the files as OpenSSH does, and keeps the lines that count for one host. */
export async function readChoices(
  address: Address,
  files: readonly string[],
  machine: Machine,
  purpose: Purpose = {},
): Promise<Choices> {
  const choices = new Choices(address, machine);
  let wantsFinalPass = false;

  /** A file that is included for another host is only checked: nothing in it is `reachable`. */
  async function readFile(path: string, root: string, reachable: boolean, depth: number): Promise<void> {
    if (isNullDevice(path, machine)) return;
    let applies = reachable;
    for (const [index, line] of (await readText(path)).split("\n").entries()) {
      const typed = parseDirective(line, `${escapeControls(path)}:${index + 1}`, root);
      if (!typed) continue;
      const directive = { ...typed, keyword: currentName(typed.keyword) };
      if (directive.keyword === "host") {
        applies = fitsPatterns(wordsOf(directive), choices.finalHost ?? address.host) && reachable;
      } else if (directive.keyword === "match") {
        const criteria = parseCriteria(directive);
        wantsFinalPass ||= criteria.some(({ name, negated }) => name === "final" && !negated);
        applies = reachable && (await matches(criteria, directive, choices, purpose));
      } else if (directive.keyword === "include") {
        for (const word of wordsOf(directive)) {
          for (const included of await includedPaths(word, directive, choices)) {
            if (depth === DEEPEST_INCLUDE) throw invalidDirective(directive, "is nested too deep");
            await readFile(included, root, applies, depth + 1);
          }
        }
      } else if (isKnown(directive.keyword)) {
        checkValue(directive);
        if (applies) choices.offer(directive);
      } else if (applies && !fitsList(choices.word("ignoreunknown") ?? "", directive.keyword)) {
        choices.unknown.push(directive.label);
      }
    }
  }

  for (const path of files) await readFile(path, path, true, 0);
  const host = hostOf(choices);
  choices.finalHost = isIP(host) && host.includes("%") ? host : host.toLowerCase();
  if (wantsFinalPass || choices.isOn("canonicalizehostname"))
    for (const path of files) await readFile(path, path, true, 0);
  return choices;
}
