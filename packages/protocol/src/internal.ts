// Shared among packwire's own packages. It is not public, and may change in any release.
export { isLoopback } from "./loopback.ts";
export { percentDecode } from "./url.ts";
export { Watchdog } from "./watchdog.ts";
