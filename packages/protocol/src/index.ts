/**
 * A server speaks first, with an advertisement. In v0 and v1 that lists its refs, and one fetch follows; in v2
 * it lists commands, which the client then sends one at a time. Each message here is a plain value, encoded to
 * packets and decoded from them, for clients and servers alike. A `Transport` only moves their bytes.
 */
export {
  type AdvertisedRef,
  type Advertisement,
  decodeAdvertisement,
  hashOf,
  readAdvertisement,
} from "./advertisement.ts";
export { encodeAdvertisement } from "./advertisement-encoder.ts";
export { type BundleHeader, encodeBundleHeader, readBundle } from "./bundle.ts";
export {
  type Login,
  type Peer,
  type Service,
  type ServiceRequest,
  serveSession,
} from "./connection/service.ts";
export type {
  Connection,
  ConnectOptions,
  ServiceName,
  Transport,
  WebRequest,
  WebSession,
} from "./connection/transport.ts";
export { Watchdog } from "./connection/watchdog.ts";
export {
  type DaemonRequest,
  decodeDaemonRequest,
  encodeDaemonRequest,
  requestedService,
  requestedVersion,
} from "./daemon-request.ts";
export { certificatePayload, type PushCertificate } from "./push/certificate.ts";
export type { RefCommand } from "./push/command.ts";
export {
  decodePushReport,
  encodePushReport,
  type PushReport,
  type RefRewrite,
  type RefStatus,
} from "./push/report.ts";
export { decodePushRequest, encodePushRequest, type PushRequest } from "./push/request.ts";
export { decodeShallowUpdate, encodeShallowUpdate } from "./shallow-update.ts";
export type { ShallowUpdate, Trimming } from "./trimming.ts";
export { parseRemoteUrl, percentDecode, type RemoteUrl, redactUrl } from "./url.ts";
export {
  type Acknowledgment,
  decodeAcknowledgment,
  decodeHaves,
  encodeAcknowledgment,
  encodeHaves,
  type Haves,
} from "./v0/negotiation.ts";
export { decodeUploadRequest, encodeUploadRequest, type UploadRequest } from "./v0/upload-request.ts";
export {
  type BundleList,
  decodeBundleUriResponse,
  encodeBundleUriResponse,
  type ListedBundle,
  parseBundleList,
} from "./v2/bundle-uri.ts";
export { type Command, encodeCommand } from "./v2/command.ts";
export { encodeFetchArguments, type FetchArguments } from "./v2/fetch-arguments.ts";
export { decodeFetchResponse, type FetchResponse, readFetchResponse } from "./v2/fetch-response.ts";
export {
  decodeLsRefsResponse,
  encodeLsRefsArguments,
  type ListedRef,
  type LsRefsArguments,
} from "./v2/ls-refs.ts";
export {
  decodeObjectInfoArguments,
  decodeObjectInfoResponse,
  encodeObjectInfoArguments,
  encodeObjectInfoResponse,
  type ObjectInfo,
  type ObjectInfoArguments,
  type ObjectInfoResponse,
} from "./v2/object-info.ts";
export { decodeCommand, decodeFetchArguments, decodeLsRefsArguments } from "./v2/request-decoders.ts";
export { encodeFetchResponse, encodeLsRefsResponse } from "./v2/response-encoders.ts";
