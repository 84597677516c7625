import type { Signature } from "@packwire/history";
import { verifySignature } from "@packwire/protocol/node/internal";
import type { Context } from "../context.ts";

/** Checks a signature with the program that git would use. */
export async function verify(
  { payload, signature, time }: Signature,
  context: Context,
): ReturnType<typeof verifySignature> {
  const { env, signal } = context;
  const { workTree: cwd } = await context.store();
  return verifySignature(payload, signature, { config: await context.config(), env, cwd, time, signal });
}
