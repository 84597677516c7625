import { escapeControls, GitError, quote } from "@packwire/bytes";
import type { Watchdog } from "@packwire/protocol";
import { readSecret } from "@packwire/protocol/node";
import type { AnyAuthMethod, BaseAgent, IdentityCallback, ParsedKey, Prompt } from "ssh2";
import { readText, tidyText } from "./files.ts";
import type { HostSettings } from "./host-settings.ts";
import type { SshTransportOptions } from "./options.ts";
import { loadSsh2 } from "./ssh2.ts";

/** The ways to log in, from the least trouble to the user to the most. */
export class Login {
  /** Why keys were passed over, for the error if nothing works. */
  readonly notes: string[] = [];
  /** What the server said that it takes. */
  offered: readonly string[] = [];
  readonly #settings: HostSettings;
  readonly #options: SshTransportOptions;
  readonly #watchdog: Watchdog;

  constructor(settings: HostSettings, options: SshTransportOptions, watchdog: Watchdog) {
    this.#settings = settings;
    this.#options = options;
    this.#watchdog = watchdog;
  }

  async *attempts(): AsyncGenerator<AnyAuthMethod, void, undefined> {
    const { user: username, host } = this.#settings;
    // The refusal of this says what the server takes.
    yield { type: "none", username };
    if (this.offered.includes("publickey")) yield* this.#keys(username);

    const interactive = !this.offered.includes("password");
    if (interactive && !this.offered.includes("keyboard-interactive")) return;
    const given = this.#options.password;
    if (!interactive) {
      const password = given ?? (await this.#ask(`${username}@${host}'s password: `));
      if (password !== undefined) yield { type: "password", username, password };
    } else if (given !== undefined || this.#options.ask) {
      const answer = async (prompts: readonly Prompt[]): Promise<string[]> => {
        const answers: string[] = [];
        for (const { prompt, echo } of prompts)
          answers.push(
            given ?? (await this.#ask(`(${username}@${host}) ${escapeControls(prompt)}`, !echo)) ?? "",
          );
        return answers;
      };
      yield {
        type: "keyboard-interactive",
        username,
        prompt: (_name, _instructions, _language, prompts, finish) =>
          void answer(prompts).then(finish, (error) => this.#watchdog.close(error)),
      };
    }
  }

  async *#keys(username: string): AsyncGenerator<AnyAuthMethod, void, undefined> {
    const { identityFiles, identitiesOnly, agent } = this.#settings;
    const { privateKey, env = process.env } = this.#options;
    const given = privateKey ?? readSecret(env, "GIT_SSH_KEY");
    if (given !== undefined) {
      // A key in a variable often has its line breaks spelled out.
      const key = await this.#unlock(
        tidyText(Buffer.from(given).toString()).replaceAll("\\n", "\n"),
        "the given key",
      );
      if (!key) throw new GitError("auth", this.notes.join("; "));
      yield { type: "publickey", username, key };
      return;
    }
    if (agent)
      yield {
        type: "agent",
        username,
        agent: identitiesOnly ? await limitedAgent(agent, identityFiles) : agent,
      };
    for (const path of identityFiles) {
      const text = await readText(path);
      const key = text && (await this.#unlock(text, `key ${quote(path)}`));
      if (key) yield { type: "publickey", username, key };
    }
  }

  async #unlock(text: string, name: string): Promise<ParsedKey | undefined> {
    let key = loadSsh2().utils.parseKey(text);
    if (key instanceof Error && /passphrase/i.test(key.message)) {
      const { passphrase: given, env = process.env } = this.#options;
      const passphrase =
        given ??
        readSecret(env, "GIT_SSH_KEY_PASSPHRASE") ??
        (await this.#ask(`Enter passphrase for ${name}: `));
      key = loadSsh2().utils.parseKey(text, passphrase);
      if (key instanceof Error)
        return void this.notes.push(`the passphrase for ${name} is ${passphrase ? "wrong" : "needed"}`);
    }
    if (key instanceof Error || !key.isPrivateKey?.())
      return void this.notes.push(`${name} is not a private key of a supported kind`);
    return key;
  }

  async #ask(prompt: string, secret = true): Promise<string | undefined> {
    const { ask } = this.#options;
    return ask && this.#watchdog.paused(ask(prompt, { secret, signal: this.#watchdog.signal }));
  }
}

/** For `IdentitiesOnly`: an agent that offers only the keys of these files. */
async function limitedAgent(socket: string, files: readonly string[]): Promise<BaseAgent> {
  const texts = await Promise.all(files.flatMap((path) => [readText(path), readText(`${path}.pub`)]));
  const allowed = texts.flatMap((text) => {
    const key = loadSsh2().utils.parseKey(text);
    return key instanceof Error ? [] : [key.getPublicSSH()];
  });
  return new (class extends loadSsh2().OpenSSHAgent {
    override getIdentities(callback: IdentityCallback<ParsedKey>): void {
      super.getIdentities((error, keys) =>
        callback(
          error,
          keys?.filter((key) => allowed.some((other) => other.equals((key as ParsedKey).getPublicSSH()))),
        ),
      );
    }
  })(socket);
}
