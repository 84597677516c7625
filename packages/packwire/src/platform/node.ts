import { nodeFileSystem } from "@packwire/fs/node";
import { systemIdentity } from "@packwire/store/node";
import type { PlatformOptions } from "./platform.ts";

export function platform(): PlatformOptions {
  return { fs: nodeFileSystem, env: process.env, fallbackIdentity: systemIdentity() };
}
