// What a first, whole clone from a current server does not need. It is loaded on demand, to keep a page small.

export { findMissingObjects, formatFilter, History, parseFilter } from "@packwire/walk";
export { DumbSource } from "../source/dumb-source.ts";
export { findComplete, findRestingOn } from "./completeness.ts";
export { checkLooseObject } from "./loose-check.ts";
export { Negotiator } from "./negotiator.ts";
export { requestPackV0 } from "./request-v0.ts";
