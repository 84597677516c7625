import { GitError } from "@packwire/bytes";
import { messageOf } from "../failures.ts";
import type { ServerHooks } from "../options.ts";
import { endsWithin } from "../requests.ts";

const PATIENCE_MS = 2000;
/** A probe that hangs holds a connection or a thread, so another is not sent beside it for this long. */
const RETRY_MS = 10_000;

/** Whether the store can be reached. Those who ask at the same time share one probe. */
export class Readiness {
  readonly #hooks: Pick<ServerHooks, "checkStore" | "onWarning">;
  #probe: { readonly answer: Promise<boolean>; readonly started: number } | undefined;
  #wasReady = true;

  constructor(hooks: Pick<ServerHooks, "checkStore" | "onWarning">) {
    this.#hooks = hooks;
  }

  check(): Promise<boolean> {
    if (this.#probe && performance.now() - this.#probe.started < RETRY_MS) return this.#probe.answer;
    const asking = (async () => this.#hooks.checkStore?.())();
    const probe = { answer: this.#judge(asking), started: performance.now() };
    const forget = (): void => {
      if (this.#probe === probe) this.#probe = undefined;
    };
    asking.then(forget, forget);
    this.#probe = probe;
    return probe.answer;
  }

  async #judge(asking: Promise<void>): Promise<boolean> {
    try {
      if (!(await endsWithin(asking, PATIENCE_MS)))
        throw new GitError("timeout", `it has not answered in ${PATIENCE_MS} ms`);
      this.#wasReady = true;
    } catch (error) {
      if (this.#wasReady) this.#hooks.onWarning?.(`the store cannot be reached: ${messageOf(error)}`);
      this.#wasReady = false;
    }
    return this.#wasReady;
  }
}
