import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { pathOf } from "@packwire/diff/internal";
import { FileMode } from "@packwire/object";
import type { FilePatch } from "@packwire/text-diff";
import type { WorkTreeOptions } from "../options.ts";
import type { Index } from "../staging/index-state.ts";
import type { Workspace } from "../workspace.ts";
import { findWhitespaceErrors, whitespaceRules } from "./whitespace.ts";

export interface WhitespaceOptions extends Pick<WorkTreeOptions, "onWarning"> {
  /** Changes nothing, as `--check`. */
  dryRun?: boolean;
  /** `nowarn`, `warn`, `error` or `error-all`. Default: `apply.whitespace`, or else `warn` unless it is a dry run. */
  whitespace?: string;
}

const MOST_WARNINGS = 5;

function whitespaceAction(config: Config, { whitespace, dryRun }: WhitespaceOptions): string {
  const action = whitespace ?? config.get("apply.whitespace") ?? (dryRun ? "nowarn" : "warn");
  const what = `${whitespace === undefined ? "apply.whitespace" : "--whitespace"}=${action}`;
  if (/^(?:nowarn|warn|error|error-all)$/.test(action)) return action;
  throw /^(?:fix|strip)$/.test(action)
    ? new GitError(
        "unsupported",
        `apply does not support ${quote(what)}, which changes the lines that are added`,
      )
    : new GitError(
        whitespace === undefined ? "invalid-config" : "invalid-argument",
        `${quote(what)} is not known`,
      );
}

export function ignoresWhitespace(config: Config): boolean {
  const value = config.get("apply.ignoreWhitespace") ?? "no";
  if (/^(?:change|no|none|never|false)$/.test(value)) return value === "change";
  throw new GitError("invalid-config", `unknown value for apply.ignoreWhitespace: ${quote(value)}`);
}

/** Warns of bad white space in the lines that are added, or fails for it. */
export async function checkWhitespace(
  workspace: Workspace,
  index: Index,
  files: readonly FilePatch[],
  options: WhitespaceOptions,
): Promise<void> {
  const { config } = workspace;
  const action = whitespaceAction(config, options);
  const { converter } = await workspace.content(index);
  let count = 0;
  for (const file of action === "nowarn" ? [] : files) {
    const path = pathOf(file);
    const rules = whitespaceRules(
      (await converter.attributesOf(path)).get("whitespace"),
      config.get("core.whitespace"),
    );
    // A link's target ends in no line feed.
    if ((file.newMode ?? file.oldMode) === FileMode.symlink) continue;
    for (const [line, problem] of findWhitespaceErrors(file, rules))
      if (++count <= MOST_WARNINGS || action === "error-all")
        options.onWarning?.(`${quote(path)}, line ${line}: ${problem}`);
  }
  const summary = `${count} ${count === 1 ? "line adds" : "lines add"} whitespace errors`;
  if (count > 0 && action !== "warn") throw new GitError("invalid-argument", summary);
  if (count > 0) options.onWarning?.(summary);
}
