/** A name that no other process will pick. Git's gc sweeps up what a crash leaves under its `tmp_` prefixes. */
export function temporaryName(prefix: `tmp_${string}`): string {
  return prefix + crypto.randomUUID().slice(-12);
}

/** Objects never change, so git makes their files read-only. */
export const READ_ONLY = 0o444;
