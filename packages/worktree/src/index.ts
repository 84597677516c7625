/**
 * The work tree is a commit's files on disk, and the index records what each looked like when it was written.
 * Between a blob and its file stand the conversions that `.gitattributes` and `core.autocrlf` ask for.
 */
export { type CheckoutOptions, initialCheckout } from "./checkout.ts";
export type { Conversion } from "./convert/conversion.ts";
export { Converter, type ConverterOptions } from "./convert/converter.ts";
