/**
 * On a machine with much memory, V8 lets garbage grow to three times what is live before it collects. A server that runs
 * for months is better off small, at a few percent more CPU.
 */
export function keepHeapSmall(): void {
  const isChosen = process.execArgv.some((flag) => /^--heap[-_]growing/.test(flag));
  if (!isChosen && !("bun" in process.versions || "deno" in process.versions))
    process.getBuiltinModule("node:v8").setFlagsFromString("--heap-growing-percent=25");
}
