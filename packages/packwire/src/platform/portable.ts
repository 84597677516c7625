import type { Config } from "@packwire/config";
import type { RemoteUrl, Transport } from "@packwire/protocol";
import type { DirectoryStore } from "@packwire/store";
import { createHttpTransport } from "@packwire/transport-http";
import type { Filter, WorkTreeOptions } from "@packwire/worktree";
import type { TransportContext } from "../remote/options.ts";
import type { CallScope, PlatformOptions, SignaturePrograms } from "./platform.ts";

export function platform(): PlatformOptions {
  return {};
}

export async function platformTransport(
  url: RemoteUrl,
  { config, env, fs, http }: TransportContext,
): Promise<Transport | undefined> {
  if (url.scheme === "file") {
    const { localTransport, foreignEnvironment } = await import("../remote/local.ts");
    return localTransport(fs, url.path, foreignEnvironment(env), undefined);
  }
  if (!/^https?$/.test(url.scheme)) return undefined;
  const isConfigured =
    config.entries.some(({ key }) => key.startsWith("http.")) || Object.keys(env).length > 0;
  const settings = isConfigured ? (await import("./deferred.ts")).httpSettings(config, url, env) : {};
  return createHttpTransport({ ...settings, ...http });
}

export const helperUrl:
  | ((given: string, remote: string | undefined, context: TransportContext) => RemoteUrl | undefined)
  | undefined = undefined;

export function platformFilters(
  _store: DirectoryStore,
  _config: Config,
  _options: WorkTreeOptions,
): Record<string, Filter> {
  return {};
}

export const signaturePrograms: (() => Promise<SignaturePrograms>) | undefined = undefined;

export const temporaryDirectory: (() => Promise<string>) | undefined = undefined;

export function callScope(): CallScope | undefined {
  return undefined;
}
