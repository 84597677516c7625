/**
 * Keys are spelled as `git help --config` spells them, with `<name>` for a subsection and `*` for a whole family.
 * One with no dot is an environment variable.
 */
export interface SettingsRow {
  readonly keys: readonly string[];
  /** For users, in Markdown: how far it is applied, or why it can be passed over. */
  readonly note?: string;
}

export interface Refusal {
  readonly key: string;
  /** The commands whose result it would change. */
  readonly operations: readonly string[];
  /** Only these values are refused. Default: any but a false boolean. */
  readonly values?: RegExp;
  /** What it makes git do, to follow "which". */
  readonly effect: string;
}

/** One part of the table of git's settings. */
export interface SettingsArea {
  readonly title: string;
  readonly applied: readonly SettingsRow[];
  /** These change looks or speed, or bear on something that packwire never does. No value of one fails a command. */
  readonly harmless: readonly SettingsRow[];
  readonly refused: readonly Refusal[];
}
