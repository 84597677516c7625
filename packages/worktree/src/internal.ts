// Shared among packwire's own packages. It is not public, and may change in any release.
export { openAttributes } from "./commands/reading.ts";
export type { Conversion } from "./convert/conversion.ts";
export { Converter, type ConverterOptions } from "./convert/converter.ts";
export { cleanMessage } from "./message.ts";
export { lazyFilter } from "./options.ts";
export { followBranch } from "./update/follow.ts";
