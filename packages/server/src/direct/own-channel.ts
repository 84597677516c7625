import type { ServiceRequest } from "@packwire/protocol";
import { Channel } from "../channel.ts";
import type { ServerLimits } from "../options.ts";

/** The channel of a push that the server makes itself. Its input is the bare pack, and its messages go to a function. */
export class OwnChannel extends Channel {
  readonly #onMessage: ((text: string) => void) | undefined;

  constructor(request: ServiceRequest, limits: ServerLimits, onMessage?: (text: string) => void) {
    super(request, limits);
    this.#onMessage = onMessage;
  }

  override say(text: string): void {
    this.#onMessage?.(text);
  }
}
