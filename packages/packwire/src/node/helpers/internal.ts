// Shared among packwire's own packages. It is not public, and may change in any release.
// It is apart from `node/internal`, so that a command that only opens a host loads no server.
export { splitAddress } from "./address.ts";
export { addressService } from "./address-service.ts";
export { answerGit } from "./answer-git.ts";
