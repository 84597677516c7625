// The walks, which a whole clone does not need to prove itself complete. They are loaded on demand, to keep a page small.
export { History } from "../commits/history.ts";
export { proveComplete } from "./quick-proof.ts";
export { findMissingObjects } from "./selection.ts";
export { linksOfThinPack } from "./thin-links.ts";
