import { HookTimeout } from "../hooks/clock.ts";
import type { RequestLog, UpkeepLog } from "../options.ts";
import { Counter, Histogram, single } from "./exposition.ts";
import { outcomeOf } from "./outcome.ts";

/** What is going on at one moment. */
export interface Load {
  readonly requests: number;
  readonly packs: { readonly running: number; readonly waiting: number; readonly places: number };
  readonly upkeep: { readonly running: number; readonly waiting: number };
}

/** Counts what a server does. Nothing that a client chooses, such as a repository's name, is a label. */
export class Metrics {
  readonly #requests = new Counter();
  readonly #durations = new Histogram();
  readonly #received = new Counter();
  readonly #sent = new Counter();
  readonly #upkeepTasks = new Counter();
  readonly #upkeepDurations = new Histogram();
  #hookTimeouts = 0;
  #upkeepFailures = 0;

  countRequest(log: RequestLog): void {
    const service = log.exchange === "other" ? "other" : log.archive ? "git-upload-archive" : log.service;
    const labels = { transport: log.transport, service };
    this.#requests.add({ ...labels, outcome: outcomeOf(log) });
    this.#durations.observe(labels, log.milliseconds / 1000);
    this.#received.add(labels, log.bytesIn);
    this.#sent.add(labels, log.bytesOut);
    if (log.error instanceof HookTimeout) this.#hookTimeouts++;
  }

  countUpkeep({ tasks, milliseconds, error }: UpkeepLog): void {
    for (const task of tasks) this.#upkeepTasks.add({ task });
    this.#upkeepDurations.observe({}, milliseconds / 1000);
    if (error) this.#upkeepFailures++;
  }

  encode({ requests, packs, upkeep }: Load): string {
    return [
      this.#requests.encode("requests_total", "Requests that have ended."),
      this.#durations.encode("request_duration_seconds", "How long requests took."),
      this.#received.encode("received_bytes_total", "Bytes of Git's protocol from clients."),
      this.#sent.encode("sent_bytes_total", "Bytes of Git's protocol to clients."),
      single("hook_timeouts_total", "Requests in which a hook ran out of time.", this.#hookTimeouts),
      single("requests_running", "Requests being served.", requests),
      single("packs_running", "Packs being built or indexed.", packs.running),
      single("packs_waiting", "Packs waiting for a turn.", packs.waiting),
      single("pack_queue_used_ratio", "How full the queue is. At 1, more are refused.", packs.places),
      this.#upkeepTasks.encode("upkeep_tasks_total", "What upkeep has done."),
      this.#upkeepDurations.encode("upkeep_duration_seconds", "How long a repository's upkeep took."),
      single("upkeep_failures_total", "Times that a repository's upkeep failed.", this.#upkeepFailures),
      single("upkeep_running", "Repositories whose upkeep is running.", upkeep.running),
      single("upkeep_waiting", "Repositories waiting to be looked at, or for a turn.", upkeep.waiting),
    ].join("");
  }
}
