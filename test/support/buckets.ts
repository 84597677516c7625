import { randomUUID } from "node:crypto";
import { s3Backend } from "@packwire/store-s3";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { available } from "./daemons.ts";
import { BUCKET, credentials, environmentFor, MINIO, startMinio, startProxy } from "./minio.js";

export const hasMinio = available("MinIO", MINIO);

/** A server for the test file. Its `place` is a new prefix, behind a proxy for this test alone. */
export function useMinio() {
  const minio = {
    async place(around, options = {}) {
      const { endpoint, log, close } = await startProxy(minio.endpoint, around);
      onTestFinished(close);
      const prefix = options.prefix ?? randomUUID();
      const open = () => s3Backend({ bucket: BUCKET, prefix, endpoint, credentials, ...options });
      return {
        log,
        prefix,
        open,
        backend: open(),
        location: `s3://${BUCKET}/${prefix}`,
        env: environmentFor(endpoint),
      };
    },
  };
  beforeAll(async () => hasMinio && void Object.assign(minio, await startMinio()));
  afterAll(() => minio.close?.());
  return minio;
}
