import { quote } from "@packwire/bytes";
import { parseAccessRules } from "@packwire/server";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { jsonLine } from "../../terminal/json.ts";
import { print } from "../../terminal/output.ts";

const command = describe("check-access", "<access file> [<repository> [<user>]]").description(
  "Checks the file, and prints what it gives that user, or someone who has not logged in.",
);

export async function run(args: string[], { fs }: Context): Promise<undefined> {
  const [, [file = "", repository, user]] = parse(command, args, 1, 3);
  const rules = parseAccessRules(await fs.readFile(file), quote(file));
  if (repository !== undefined)
    print(jsonLine(await rules.rightsOf(user, repository.replace(/^\/|(?:\/?\.git)*\/?$/gi, ""))));
}
