/**
 * Git over HTTP is stateless. A GET of `info/refs` brings the advertisement, and each later request is a POST
 * that stands alone. Node uses undici; anywhere else uses `fetch`, or one that the caller passes.
 */
export type {
  Credential,
  CredentialProvider,
  CredentialRequest,
  HttpTransportOptions,
  TlsOptions,
} from "./options.ts";
export type { HandlerOptions } from "./serving/answer.ts";
export type { EndpointRequest, HttpEndpoint } from "./serving/endpoint.ts";
export { createFetchHandler, type FetchHandlerOptions } from "./serving/fetch-handler.ts";
export { httpSettings } from "./settings.ts";
export { createHttpTransport } from "./transport.ts";
