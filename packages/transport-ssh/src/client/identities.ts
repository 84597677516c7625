import { existsSync } from "node:fs";
import { escapeControls, GitError, quote } from "@packwire/bytes";
import { readSecret } from "@packwire/protocol/node";
import type { AnyAuthMethod, ParsedKey } from "ssh2";
import { keyTypeOf, signatureAlgorithms } from "../config/algorithms.ts";
import type { HostSettings } from "../config/host-settings.ts";
import { readText } from "../files.ts";
import { agentWith, listAgentKeys } from "../keys/agent.ts";
import {
  hasForeignCipher,
  isEncrypted,
  parsePrivateKey,
  publicKeyOf,
  restoreKey,
} from "../keys/private-key.ts";
import { isTooShort, typeOfKey } from "../keys/wire.ts";
import { loadSsh2 } from "../ssh2.ts";
import type { Attempt } from "./attempt.ts";

/** What trying keys needs of the login that it is a part of. */
export interface Dialogue {
  readonly notes: string[];
  ask(prompt: string): Promise<string | undefined>;
  /** Hands over to the user's `ssh`, or else notes what was passed over. */
  needsOpenSsh(what: string): void;
}

interface KeyFile {
  readonly path: string;
  readonly text: string;
  readonly publicKey: Buffer | undefined;
}

/** A certificate, or a key that is kept in a device. */
const isForOpenSsh = (key: Buffer): boolean => /^sk-|-cert-/.test(typeOfKey(key));

/** The user's keys, in the order in which OpenSSH offers them. */
export class Identities {
  readonly #settings: HostSettings;
  readonly #attempt: Attempt;
  readonly #dialogue: Dialogue;

  constructor(settings: HostSettings, attempt: Attempt, dialogue: Dialogue) {
    this.#settings = settings;
    this.#attempt = attempt;
    this.#dialogue = dialogue;
  }

  async *methods(): AsyncGenerator<AnyAuthMethod, void, undefined> {
    const { choices, user: username, certificateFiles } = this.#settings;
    const given = this.#attempt.options.privateKey ?? readSecret(choices.machine.env, "GIT_SSH_KEY");
    if (given !== undefined) {
      const key = await this.#unlock(restoreKey(given), "the given key");
      if (!key) throw new GitError("auth", this.#dialogue.notes.join("; "));
      yield { type: "publickey", username, key };
      return;
    }
    if (certificateFiles.some(existsSync))
      this.#dialogue.needsOpenSsh(choices.first("certificatefile")!.label);
    if (choices.isOn("pkcs11provider")) this.#dialogue.needsOpenSsh(choices.first("pkcs11provider")!.label);

    const files = await this.#readFiles();
    const held = await this.#listAgent();
    yield* this.#fromAgent(held, files);
    for (const { path, text, publicKey } of files) {
      const name = `key ${quote(path)}`;
      if (publicKey && isForOpenSsh(publicKey)) this.#dialogue.needsOpenSsh(name);
      else if (text && !held.some((key) => publicKey?.equals(key))) {
        const key = await this.#unlock(text, name);
        if (key) yield { type: "publickey", username, key };
      }
      if (existsSync(`${path}-cert.pub`)) this.#dialogue.needsOpenSsh(`the certificate of ${name}`);
    }
  }

  /** Those that a file names come first, and with `IdentitiesOnly` alone. */
  *#fromAgent(held: readonly Buffer[], files: readonly KeyFile[]): Generator<AnyAuthMethod, void, undefined> {
    const { choices, user: username, agent } = this.#settings;
    const named = held.filter((key) => files.some(({ publicKey }) => publicKey?.equals(key)));
    for (const blob of choices.isOn("identitiesonly") ? named : new Set([...named, ...held])) {
      const key = isForOpenSsh(blob) ? undefined : loadSsh2().utils.parseKey(blob);
      if (!key || key instanceof Error) this.#dialogue.needsOpenSsh(`the agent's ${quote(typeOfKey(blob))}`);
      else if (this.#isAllowed(key, "a key of the agent's"))
        yield { type: "agent", username, agent: agentWith(agent!, key) };
    }
  }

  async #readFiles(): Promise<KeyFile[]> {
    const read = (path: string): Promise<string> =>
      readText(path).catch((error: GitError) => {
        this.#dialogue.notes.push(error.message);
        return "";
      });
    return Promise.all(
      this.#settings.identityFiles.map(async (path) => {
        const text = restoreKey(await read(path));
        return { path, text, publicKey: publicKeyOf(text) ?? publicKeyOf(await read(`${path}.pub`)) };
      }),
    );
  }

  async #listAgent(): Promise<Buffer[]> {
    const { agent } = this.#settings;
    try {
      return agent ? await listAgentKeys(agent, this.#attempt.watchdog.signal) : [];
    } catch (error) {
      this.#dialogue.notes.push(`the agent failed: ${escapeControls((error as Error).message)}`);
      return [];
    }
  }

  async #unlock(text: string, name: string): Promise<ParsedKey | undefined> {
    const { choices } = this.#settings;
    const { env, platform } = choices.machine;
    if (hasForeignCipher(text)) return void this.#dialogue.needsOpenSsh(`the cipher of ${name}`);
    const isLocked = isEncrypted(text);
    let passphrase = isLocked
      ? (this.#attempt.options.passphrase ?? readSecret(env, "GIT_SSH_KEY_PASSPHRASE"))
      : undefined;
    if (isLocked && passphrase === undefined) {
      if (platform === "darwin" && choices.isOn("usekeychain"))
        this.#dialogue.needsOpenSsh(choices.first("usekeychain")!.label);
      passphrase = await this.#dialogue.ask(`Enter passphrase for ${name}: `);
    }
    const key = parsePrivateKey(text, passphrase);
    if (key) return this.#isAllowed(key, name) ? key : undefined;
    const { notes } = this.#dialogue;
    if (isLocked) notes.push(`the passphrase for ${name} is ${passphrase ? "wrong" : "needed"}`);
    else if (/^\s*(?:ssh|ecdsa)-/.test(text)) notes.push(`${name} is the public half of a key`);
    else notes.push(`${name} is not a private key of a supported kind`);
    return undefined;
  }

  #isAllowed(key: ParsedKey, name: string): boolean {
    const { choices } = this.#settings;
    const types = signatureAlgorithms(choices.word("pubkeyacceptedalgorithms")).map(keyTypeOf);
    const rule = isTooShort(key.getPublicSSH(), choices.word("requiredrsasize"))
      ? "RequiredRSASize"
      : !types.includes(key.type) && "PubkeyAcceptedAlgorithms";
    if (rule) this.#dialogue.notes.push(`${rule} rules out ${name}`);
    return !rule;
  }
}
