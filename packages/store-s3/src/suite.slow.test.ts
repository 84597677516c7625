import { backendSuite } from "@packwire/testkit";
import { describe, test } from "vitest";
import { hasMinio, useMinio } from "../../../test/support/buckets.ts";

const minio = useMinio();

describe.runIf(hasMinio)("in MinIO", () => {
  for (const { name, run } of backendSuite(() => minio.direct().backend)) test(name, run);
});
