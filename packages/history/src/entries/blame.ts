export { type BlameHunk, type BlameOptions, blame } from "../blame/blame.ts";
export type { LineRange } from "../blame/line-ranges.ts";
export { type DescribeOptions, describe } from "../describe/describe.ts";
export { type LastModified, type LastModifiedOptions, lastModified } from "../last-modified/last-modified.ts";
