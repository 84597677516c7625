import { GitError, quote } from "@packwire/bytes";
import { signatureOf } from "@packwire/history";
import { requireObject } from "@packwire/store";
import type { Context } from "../../context.ts";
import { describe, parse } from "../../flags/arguments.ts";
import { verify } from "../../programs/verifier.ts";
import { revisionsOf } from "../../repository/revisions.ts";
import { print, printError, reportFailure } from "../../terminal/output.ts";

type Runner = (args: string[], context: Context) => Promise<number>;

async function check(
  type: "commit" | "tag",
  word: string,
  verbose: boolean | undefined,
  context: Context,
): Promise<void> {
  const { objects, resolve } = await revisionsOf(context);
  const object = await requireObject(objects, await resolve(word), type);
  const signed = signatureOf(object);
  if (verbose && (signed || type === "tag")) print(signed?.payload ?? object.content);
  if (!signed) throw new GitError("not-found", `${quote(word)} has no signature`);
  const { output, accepted } = await verify(signed, context);
  printError(output.replaceAll("\r\n", "\n"));
  if (!accepted) throw new GitError("forbidden", `the signature of ${quote(word)} is not accepted`);
}

const verifying =
  (type: "commit" | "tag"): Runner =>
  async (args, context) => {
    const command = describe(`verify-${type}`, `[-v] <${type}>...`).option(
      "-v, --verbose",
      "print what is signed",
    );
    const [{ verbose }, words] = parse<{ verbose?: boolean }>(command, args, 1);
    await context.store();
    let status = 0;
    for (const word of words) status |= await reportFailure(() => check(type, word, verbose, context));
    return status;
  };

export const verifyCommit: Runner = verifying("commit");
export const verifyTag: Runner = verifying("tag");
