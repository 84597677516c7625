import { GitError, isGitError, quote } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { createDescriber, type DescribeOptions } from "../describe/describe.ts";

function parseOptions(text: string): DescribeOptions {
  const options = {
    tags: false,
    abbrev: undefined as number | undefined,
    match: [] as string[],
    exclude: [] as string[],
  };
  for (const option of text.split(",").filter(Boolean)) {
    const [name, value] = option.split(/=(.*)/s);
    const isOn = parseBoolean(value ?? "true");
    if (name === "tags" && isOn !== undefined) options.tags = isOn;
    else if (name === "abbrev" && /^\d{1,4}$/.test(value ?? "")) options.abbrev = Number(value);
    else if ((name === "match" || name === "exclude") && value) options[name].push(value);
    else throw new GitError("unsupported", `${quote(option)} in %(describe) is not supported`);
  }
  return options;
}

/** What `%(describe:<options>)` stands for, which is nothing if no tag will do. */
export async function descriptionOf(
  store: Store,
  commit: ObjectId,
  options: string,
  signal: AbortSignal | undefined,
): Promise<string> {
  const describe = await createDescriber(store, { ...parseOptions(options), signal });
  return describe(commit).catch((error) => (isGitError(error, "not-found") ? "" : Promise.reject(error)));
}
