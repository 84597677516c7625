import { backendSuite } from "@packwire/testkit";
import { describe, test } from "vitest";
import { hasMinio, useMinio } from "../../../test/support/buckets.ts";

const minio = useMinio();

describe.runIf(hasMinio)("in MinIO", () => {
  for (const { name, run } of backendSuite(async () => (await minio.place()).backend)) test(name, run);
});
