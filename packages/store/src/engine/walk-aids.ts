// The files that make walks quicker. One that is damaged is reported and passed over, since no answer depends on it.

import { isGitError, quote } from "@packwire/bytes";

export async function unlessDamaged<Value>(
  path: string,
  reading: Promise<Value>,
  onWarning: ((message: string) => void) | undefined,
): Promise<Value | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (!isGitError(error, "corrupt-pack-index", "not-found")) throw error;
    if (error.code !== "not-found") onWarning?.(`ignoring ${quote(path)}: ${error.message}`);
    return undefined;
  }
}
