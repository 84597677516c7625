import type { CapabilityList } from "@packwire/capabilities";
import type { RefStatus, ServiceRequest } from "@packwire/protocol";
import type { Channel } from "./channel.ts";
import type { HookClock, HookScope } from "./hooks/clock.ts";
import type { RequestContext, ServerHooks } from "./options.ts";
import type { PackQueue } from "./pack-queue.ts";
import type { Programs } from "./programs.ts";
import type { Quotas } from "./quota.ts";
import type { Settings } from "./settings.ts";
import type { DownloadBuilds } from "./upload/download-builds.ts";
import type { Selections } from "./upload/selections.ts";

/** One request, once it has been let in. */
export interface Call {
  readonly request: ServiceRequest;
  readonly context: RequestContext;
  readonly hooks: ServerHooks;
  readonly clock: HookClock;
  /** That of the hooks which end when the client leaves. */
  readonly scope: HookScope;
  readonly programs: Programs | undefined;
  readonly settings: Settings;
  readonly channel: Channel;
  readonly queue: PackQueue;
  readonly quotas: Quotas;
  readonly selections: Selections;
  readonly builds: DownloadBuilds;
  /** What goes into the request's log entry besides. */
  readonly log: {
    refs?: readonly RefStatus[];
    error?: unknown;
    sessionId?: string;
    clientSessionId?: string;
  };
}

export const AGENT = "agent=git/packwire";

/** With `transfer.advertiseSID`, each side names its session, so that their logs can be joined. */
export function sessionCapability({ settings, log }: Call): string[] {
  if (!settings.advertiseSessionId) return [];
  log.sessionId ??= crypto.randomUUID();
  return [`session-id=${log.sessionId}`];
}

export function noteClientSession({ log }: Call, requested: CapabilityList): void {
  const id = requested.get("session-id");
  if (id !== undefined) log.clientSessionId = id;
}
