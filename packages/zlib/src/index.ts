/**
 * Git lays zlib streams end to end with no lengths between them, so a reader has to learn from the
 * inflater where each one stopped. Node's zlib does the work where it exists. Elsewhere pako deflates,
 * and a small inflater of our own reads.
 */
export { crc32 } from "./crc.ts";
export { deflate, deflateStream } from "./deflate.ts";
export { type Inflated, type InflateOptions, inflate } from "./inflate.ts";
export { inflateStream } from "./inflate-stream.ts";
export { createInflater, type Inflater } from "./inflater.ts";
