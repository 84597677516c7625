// Shared among packwire's own packages. It is not public, and may change in any release.

export { LOCATIONS } from "./hosts/kinds.ts";
export { openHost } from "./hosts/open-host.ts";
export { inPostgres } from "./hosts/postgres.ts";
