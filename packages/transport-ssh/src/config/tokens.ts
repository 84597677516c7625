/** What `%h`, `${NAME}` and `~` stand for. */

import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { quote } from "@packwire/bytes";
import type { Choices } from "./choices.ts";
import { type Directive, invalidDirective } from "./directive.ts";

type Tokens = Readonly<Record<string, (() => string) | undefined>>;

/** Fills in `tokens`, and with `variable` also `${NAME}`. What is filled in is not looked at again. */
export function fillIn(
  text: string,
  directive: Directive,
  tokens: Tokens,
  variable?: (name: string) => string | undefined,
): string {
  return text.replace(
    variable ? /%(.?)|\$\{([^}]*)\}/g : /%(.?)/g,
    (whole, letter?: string, name?: string) => {
      if (letter === "%") return "%";
      const value = letter === undefined ? variable!(name!) : tokens[letter]?.();
      if (value !== undefined) return value;
      const problem =
        letter === undefined ? "is not set" : "means nothing there: write %% for a percent sign";
      throw invalidDirective(directive, `has ${quote(whole)}, which ${problem}`);
    },
  );
}

export function hostOf(choices: Choices): string {
  const { finalHost, address } = choices;
  const directive = choices.first("hostname");
  return (
    finalHost ??
    (directive ? fillIn(directive.words![0]!, directive, { h: () => address.host }) : address.host)
  );
}

/** The user as it is written, which is what `Match` sees. */
export const writtenUser = (choices: Choices): string =>
  choices.address.user ?? choices.word("user") ?? choices.machine.user;

export function tokensOf(choices: Choices, user: string = writtenUser(choices)): Tokens {
  const { address, machine, port } = choices;
  const jump = /^(?:ssh:\/\/)?(?:.*@)?(?:\[(.*)\]|([^:]*))/.exec(choices.jumps.at(-1) ?? "")!;
  const jumpHost = jump[1] ?? jump[2]!;
  return {
    C: () =>
      createHash("sha1")
        .update(`${hostname()}${hostOf(choices)}${port}${user}${jumpHost}`)
        .digest("hex"),
    d: () => machine.home,
    h: () => hostOf(choices),
    i: () => String(process.getuid?.() ?? 0),
    j: () => jumpHost,
    k: () => choices.word("hostkeyalias")?.toLowerCase() ?? address.host,
    L: () => hostname().split(".", 1)[0]!,
    l: hostname,
    n: () => address.host,
    p: () => String(port),
    r: () => user,
    u: () => machine.user,
  };
}

/** A path with `~` and, unless there are no `tokens`, all else filled in. */
export function expandPath(text: string, directive: Directive, choices: Choices, tokens?: Tokens): string {
  const { machine } = choices;
  const isWindows = machine.platform === "win32";
  const [start = "", user] = (isWindows ? /^~([^/\\]*)|^__PROGRAMDATA__/ : /^~([^/]*)/).exec(text) ?? [];
  const rest = text.slice(start.length);
  const filled = tokens ? fillIn(rest, directive, tokens, machine.variable) : rest;
  // `\\server` and `\\.\pipe` have lost a backslash, which was taken for an escape.
  if (start === "")
    return isWindows && directive.rest.includes(`\\${text}`) ? filled.replace(/^\\(?!\\)/, "\\\\") : filled;
  if (user === undefined) return machine.paths.dirname(machine.systemDirectory) + filled;
  if (user !== "" && user !== machine.user) choices.unknown.push(`another user's home in ${directive.label}`);
  return machine.home + filled;
}
