import { escapeControls, GitError, quote } from "@packwire/bytes";
import type { AnyAuthMethod, Prompt } from "ssh2";
import type { HostSettings } from "../config/host-settings.ts";
import { onlyOpenSsh } from "../hand-over.ts";
import type { Attempt } from "./attempt.ts";
import { type Dialogue, Identities } from "./identities.ts";

/** Each method, with the keyword that allows it and whether it usually does. Those that ask nothing come first. */
const METHODS = new Map<string, [keyword: string, usual: boolean]>([
  ["publickey", ["pubkeyauthentication", true]],
  ["gssapi-with-mic", ["gssapiauthentication", false]],
  ["hostbased", ["hostbasedauthentication", false]],
  ["password", ["passwordauthentication", true]],
  ["keyboard-interactive", ["kbdinteractiveauthentication", true]],
]);

/** The ways to log in to one server. */
export class Login implements Dialogue {
  /** Why keys were passed over, for the error if nothing works. */
  readonly notes: string[] = [];
  /** What the server said that it takes. That changes when it wants a second proof. */
  offered: readonly string[] = [];
  readonly #settings: HostSettings;
  readonly #attempt: Attempt;

  constructor(settings: HostSettings, attempt: Attempt) {
    this.#settings = settings;
    this.#attempt = attempt;
  }

  async *methods(): AsyncGenerator<AnyAuthMethod, void, undefined> {
    const { choices, user: username } = this.#settings;
    // The refusal of this says what the server takes.
    yield { type: "none", username };
    const preferred = choices.word("preferredauthentications")?.split(",") ?? [...METHODS.keys()];
    const untried = new Set(
      preferred.filter((name) => METHODS.has(name) && choices.isOn(...METHODS.get(name)!)),
    );
    for (;;) {
      const name = [...untried].find((other) => this.offered.includes(other));
      if (!name) return;
      untried.delete(name);
      let isOfferStale = false;
      for await (const method of this.#methodsOf(name)) {
        yield method;
        isOfferStale = method.type === "agent";
        if (!this.offered.includes(name)) break;
      }
      // ssh2 drops the answer to an agent's key, which may have asked for a second proof.
      if (isOfferStale && this.offered.length === 1) yield { type: "none", username };
    }
  }

  async *#methodsOf(name: string): AsyncGenerator<AnyAuthMethod, void, undefined> {
    const { choices, user: username, host } = this.#settings;
    const { options, watchdog } = this.#attempt;
    if (name === "publickey") return yield* new Identities(this.#settings, this.#attempt, this).methods();
    if (name === "gssapi-with-mic" || name === "hostbased")
      return this.needsOpenSsh(choices.first(METHODS.get(name)![0])!.label);

    const given = options.password;
    const canAsk =
      options.ask && !choices.isOn("batchmode") && choices.word("numberofpasswordprompts") !== "0";
    if (given === undefined && !canAsk) return;
    if (name === "password") {
      const password = given ?? (await this.ask(`${username}@${host}'s password: `));
      if (password !== undefined) yield { type: "password", username, password };
      return;
    }
    const answer = async (prompts: readonly Prompt[]): Promise<string[]> => {
      const answers: string[] = [];
      for (const { prompt, echo } of prompts)
        answers.push(
          given ?? (await this.ask(`(${username}@${host}) ${escapeControls(prompt)}`, !echo)) ?? "",
        );
      return answers;
    };
    yield {
      type: "keyboard-interactive",
      username,
      prompt: (_name, _instructions, _language, prompts, finish) =>
        void answer(prompts).then(finish, (error) => watchdog.close(error)),
    };
  }

  async ask(prompt: string, secret = true): Promise<string | undefined> {
    const { options, watchdog } = this.#attempt;
    if (!options.ask || this.#settings.choices.isOn("batchmode")) return undefined;
    return watchdog.paused(options.ask(prompt, { secret, signal: watchdog.signal }));
  }

  needsOpenSsh(what: string): void {
    const error = onlyOpenSsh(what);
    if (this.#attempt.canHandOver) throw error;
    this.notes.push(error.message);
  }

  /** The error for when nothing has worked. */
  failure(): GitError {
    const { user, host } = this.#settings;
    const why = [`the server takes ${escapeControls(this.offered.join(", "))}`, ...this.notes].join("; ");
    return new GitError("auth", `authentication failed for ${quote(`${user}@${host}`)}: ${why}`);
  }
}
