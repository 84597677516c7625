import { randomUUID } from "node:crypto";
import { s3Backend } from "@packwire/store-s3";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { available } from "./daemons.ts";
import { BUCKET, credentials, environmentFor, MINIO, startMinio, startProxy } from "./minio.js";

export const hasMinio = available("MinIO", MINIO);

function placeAt(endpoint, options = {}) {
  const prefix = options.prefix ?? randomUUID();
  const backend = s3Backend({ bucket: BUCKET, prefix, endpoint, credentials, ...options });
  return { backend, location: `s3://${BUCKET}/${prefix}`, env: environmentFor(endpoint) };
}

/** A server for the test file. `direct` gives a new prefix in it, and `place` one behind a proxy for this test alone. */
export function useMinio() {
  const minio = {
    direct: () => placeAt(minio.endpoint),
    async place(around, options) {
      const { endpoint, log, close } = await startProxy(minio.endpoint, around);
      onTestFinished(close);
      return { ...placeAt(endpoint, options), log };
    },
  };
  beforeAll(async () => hasMinio && void Object.assign(minio, await startMinio()));
  afterAll(() => minio.close?.());
  return minio;
}
