import type { RefStatus, ServiceRequest } from "@packwire/protocol";
import type { Channel } from "./channel.ts";
import type { RequestContext, ServerHooks } from "./options.ts";
import type { PackQueue } from "./pack-queue.ts";
import type { Settings } from "./settings.ts";
import type { Selections } from "./upload/selections.ts";

/** One request, once it has been let in. */
export interface Call {
  readonly request: ServiceRequest;
  readonly context: RequestContext;
  readonly hooks: ServerHooks;
  readonly settings: Settings;
  readonly channel: Channel;
  readonly queue: PackQueue;
  readonly selections: Selections;
  /** What goes into the request's log entry besides. */
  readonly log: { refs?: readonly RefStatus[]; error?: unknown };
}

export const AGENT = "agent=git/packwire";
