// Shared among packwire's own packages. It is not public, and may change in any release.

export { splitAddress } from "./helpers/address.ts";
export { addressService } from "./helpers/address-service.ts";
export { answerGit } from "./helpers/answer-git.ts";
export { LOCATIONS } from "./hosts/kinds.ts";
export { openHost } from "./hosts/open-host.ts";
export { inPostgres } from "./hosts/postgres.ts";
