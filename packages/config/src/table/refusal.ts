import { GitError, quote } from "@packwire/bytes";
import type { Config } from "../config.ts";
import type { Environment } from "../environment.ts";
import { parseBoolean } from "../values.ts";
import type { Refusal } from "./area.ts";

export interface RefusalScope {
  readonly config: Config;
  readonly env?: Environment;
  /** What a key's `<name>` stands for, such as the remote in use. Without it, such keys are not looked at. */
  readonly name?: string;
}

/** Fails with `unsupported` if a setting that packwire does not apply would change what `operation` does. */
export function refuseSettings(
  refusals: readonly Refusal[],
  operation: string,
  { config, env, name }: RefusalScope,
): void {
  for (const { key: pattern, operations, values, effect } of refusals) {
    if (!operations.includes(operation) || (pattern.includes("<") && name === undefined)) continue;
    const key = pattern.replace(/<.*>/, () => name!);
    const value = key.includes(".") ? config.find(key).at(-1)?.value : env?.[key];
    if (value === undefined || !(values?.test(value ?? "true") ?? parseBoolean(value) !== false)) continue;
    throw new GitError("unsupported", `${operation} does not support ${quote(key)}, which ${effect}`);
  }
}
