import type { LogChoices } from "@packwire/history/internal";
import type { Command } from "commander";
import { type DiffFlags, withDiffFlags } from "../diff/flags.ts";
import type { SelectionFlags } from "./selection-flags.ts";
import { withSelectionFlags } from "./selection-flags.ts";

export interface LogFlags extends SelectionFlags, DiffFlags, LogChoices {
  root?: boolean;
}

export function withLogFlags(command: Command): Command {
  return withDiffFlags(withSelectionFlags(command))
    .option(
      "--pretty [format]",
      "oneline, short, medium, full, fuller, raw, reference, email, or placeholders",
    )
    .option("--format <format>", "the same")
    .option("--oneline", "show a short id and the subject")
    .option("--abbrev-commit", "shorten commit ids")
    .option("--no-abbrev-commit", "do not")
    .option("--decorate [short|full|auto|no]", "show the refs of each commit")
    .option("--no-decorate", "do not")
    .option(
      "--date <format>",
      "default, iso, iso-strict, rfc, short, raw, unix, relative, human or format:<text>",
    )
    .option("--encoding <name>", "show messages in this encoding, or with none as they are stored")
    .option("--graph", "draw the history")
    .option("--root", "show the changes of a first commit")
    .option("--show-signature", "check signatures, and show what is found")
    .option("--no-show-signature", "do not")
    .option("--no-notes", "leave out notes")
    .option("--mailmap", "show names as .mailmap has them")
    .option("--no-mailmap", "or as they were recorded");
}
