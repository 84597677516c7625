import { GitError } from "@packwire/bytes";
import { type BucketBackend, backendOver } from "./backend.ts";
import type { Bucket } from "./bucket.ts";
import { Setback } from "./retries.ts";

type Condition = { etagMatches: string } | { etagDoesNotMatch: string };

interface R2Part {
  partNumber: number;
  etag: string;
}

/** What is used of a Worker's `R2Bucket`. */
export interface R2Binding {
  head(key: string): Promise<{ size: number } | null>;
  get(
    key: string,
    options?: { range?: { offset: number; length: number }; onlyIf?: Condition },
  ): Promise<{ etag: string; arrayBuffer?(): Promise<ArrayBuffer> } | null>;
  put(key: string, value: Uint8Array, options?: { onlyIf?: Condition }): Promise<{ etag: string } | null>;
  createMultipartUpload(key: string): Promise<{
    uploadPart(partNumber: number, value: Uint8Array): Promise<R2Part>;
    complete(parts: R2Part[]): Promise<unknown>;
    abort(): Promise<void>;
  }>;
  list(options: {
    prefix: string;
    cursor?: string;
  }): Promise<{ objects: { key: string }[]; truncated: boolean; cursor?: string }>;
  delete(key: string): Promise<void>;
}

const TOO_MANY_REQUESTS = "10058";
/** An internal error, an incomplete body, the service being unavailable, and a client's disconnection. */
const PASSING = ["10001", "10013", "10043", "10054"];

/** R2's own errors end in a code. One with none is of the connection. */
function rethrow(cause: unknown): never {
  const message = `R2: ${cause instanceof Error ? cause.message : String(cause)}`;
  const code = /\((\d{5})\)$/.exec(message)?.[1];
  if (code === TOO_MANY_REQUESTS) throw new Setback(message, { isRefusal: true, cause });
  throw !code || PASSING.includes(code)
    ? new Setback(message, { cause })
    : new GitError("io", message, { cause });
}

function r2Bucket(binding: R2Binding): Bucket {
  return {
    label: "the R2 bucket",
    async getRange(key, offset, length) {
      const object = await binding.get(key, { range: { offset, length } }).catch(rethrow);
      return object ? new Uint8Array(await object.arrayBuffer!().catch(rethrow)) : undefined;
    },
    async get(key, known) {
      const object = await binding
        .get(key, known && { onlyIf: { etagDoesNotMatch: known.version } })
        .catch(rethrow);
      if (!object) return undefined;
      if (!object.arrayBuffer) return known;
      return { content: new Uint8Array(await object.arrayBuffer().catch(rethrow)), version: object.etag };
    },
    sizeOf: async (key) => (await binding.head(key).catch(rethrow))?.size,
    put: async (key, bytes) => void (await binding.put(key, bytes).catch(rethrow)),
    async putIf(key, bytes, etag) {
      const onlyIf = etag === undefined ? { etagDoesNotMatch: "*" } : { etagMatches: etag };
      return (await binding.put(key, bytes, { onlyIf }).catch(rethrow))?.etag;
    },
    async startUpload(key) {
      const upload = await binding.createMultipartUpload(key).catch(rethrow);
      return {
        putPart: async (number, bytes) => ({
          number,
          etag: (await upload.uploadPart(number, bytes).catch(rethrow)).etag,
        }),
        complete: async (parts) =>
          void (await upload
            .complete(parts.map(({ number, etag }) => ({ partNumber: number, etag })))
            .catch(rethrow)),
        abort: () => upload.abort(),
      };
    },
    async listPage(prefix, after) {
      const { objects, truncated, cursor } = await binding.list({ prefix, cursor: after }).catch(rethrow);
      return { keys: objects.map(({ key }) => key), cursor: truncated ? cursor : undefined };
    },
    delete: (key) => binding.delete(key).catch(rethrow),
  };
}

/** A backend over a Worker's binding to an R2 bucket. A binding cannot sign links: for those, use `s3Backend` with R2's keys. */
export function r2Backend(binding: R2Binding, { prefix = "" }: { prefix?: string } = {}): BucketBackend {
  if (typeof binding?.createMultipartUpload !== "function")
    throw new GitError("invalid-argument", "r2Backend needs a binding to an R2 bucket");
  // A Worker has little memory.
  return backendOver(r2Bucket(binding), prefix, 1);
}
