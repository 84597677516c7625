// Shared among packwire's own packages. It is not public, and may change in any release.
export { tidy } from "./gc.ts";
export { Upkeep } from "./maintenance/maintain.ts";
