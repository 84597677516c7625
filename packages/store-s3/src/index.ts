/**
 * Backends that keep repositories in object storage, with no database. Pass one to `backendHost` or `createStore` from
 * `@packwire/store`. Any number of servers can share a bucket, since each change of refs is one conditional write.
 */

export type { BucketBackend } from "./backend.ts";
export { type R2Binding, r2Backend } from "./r2.ts";
export { s3Backend } from "./s3/bucket.ts";
export { type S3Credentials, type S3Options, s3OptionsFrom } from "./s3/options.ts";
