import type { PlatformOptions } from "./platform.ts";

export function platform(): PlatformOptions {
  return {};
}
