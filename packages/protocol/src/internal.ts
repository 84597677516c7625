// Shared among packwire's own packages. It is not public, and may change in any release.
export { streamAdvertisement } from "./advertisement-encoder.ts";
export {
  checkArchiveAcceptance,
  decodeArchiveRequest,
  encodeArchiveAcceptance,
  encodeArchiveRequest,
} from "./archive.ts";
export { type Admissible, type Admitted, ON_ADMITTED } from "./connection/admitted.ts";
export { isLoopback } from "./connection/loopback.ts";
export { openToken, sealToken } from "./sealed-token.ts";
export { decodeTypedText, typedLines } from "./typed-text.ts";
export { streamLsRefsResponse } from "./v2/response-encoders.ts";
