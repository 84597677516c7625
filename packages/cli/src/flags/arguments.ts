import { quote } from "@packwire/bytes";
import { Command, CommanderError } from "commander";
import { Exit, misuse } from "../exit.ts";
import { print } from "../terminal/output.ts";

/** Starts the description of a command's flags. */
export function describe(name: string, usage: string): Command {
  return new Command(`packwire ${name}`)
    .usage(usage)
    .allowExcessArguments()
    .showSuggestionAfterError(false)
    .exitOverride()
    .configureOutput({ writeOut: print, outputError: () => {} });
}

/** Nothing is ever coloured, which the flags that ask for that may say. */
export function withColorFlags(command: Command): Command {
  const check = (when: string): string => {
    if (when !== "never" && when !== "auto") throw misuse("colour is not supported");
    return when;
  };
  return command
    .option("--color [when]", "never or auto, which are the same", check)
    .option("--no-color", "the same");
}

/** For a flag that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/**
 * Splits a command line into flags and operands, of which there must be from `least` to `most`. A flag whose
 * value is optional takes one only after `=`, as in git, and is otherwise the empty string.
 */
export function parse<Flags>(
  command: Command,
  args: readonly string[],
  least = 0,
  most: number = Infinity,
): [Flags, string[]] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const spelled = args.map((argument, index) => {
    const option =
      index < end &&
      command.options.find(
        ({ optional, long, short }) => optional && (argument === long || argument === short),
      );
    return option ? `${option.long}=` : argument;
  });
  try {
    command.parse(spelled, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw misuse(
      error.code === "commander.helpDisplayed"
        ? ""
        : error.message
            .replace(/^error: unknown option/, "unknown or unsupported option")
            .replace(/^error: /, ""),
    );
  }
  if (command.args.length < least || command.args.length > most) throw usageOf(command);
  return [command.opts() as Flags, command.args];
}

export function usageOf(command: Command): Exit {
  return new Exit(129, `${command.name()} ${command.usage()}`, "usage");
}

export function wholeNumber(text: string, flag: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw misuse(`${flag} takes a whole number, not ${quote(text)}`);
}

/** The one of these flags that was given, if any. */
export function oneOf<Name extends string>(
  flags: Partial<Record<NoInfer<Name>, unknown>>,
  ...names: Name[]
): Name | undefined {
  const [first, second] = names.filter((name) => flags[name] !== undefined);
  const spell = (name: string): string =>
    name.length === 1 ? `-${name}` : `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
  if (first && second) throw misuse(`${spell(first)} and ${spell(second)} cannot be used together`);
  return first;
}
