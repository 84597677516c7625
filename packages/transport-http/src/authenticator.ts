import { encodeText } from "@packwire/bytes";
import type { RemoteUrl } from "@packwire/protocol";
import type { Credential, CredentialProvider, CredentialRequest, HttpTransportOptions } from "./options.ts";

interface Attempt {
  readonly header: string;
  /** Tells whoever gave the credential how it went. */
  readonly report?: (accepted: boolean) => void | Promise<void>;
}

/** UTF-8 bytes as one character each, which is how headers and `btoa` take them. */
export function asLatin1(text: string): string {
  return Array.from(encodeText(text), (byte) => String.fromCharCode(byte)).join("");
}

/** The login for one origin. Each refusal moves on to the next credential. */
export class Authenticator {
  /** All that has been sent, to be kept out of messages. */
  readonly secrets: string[] = [];
  readonly #providers: CredentialProvider[];
  readonly #username: string | undefined;
  #attempts: Attempt[] = [];
  #reported = false;
  #turn: Promise<boolean> = Promise.resolve(true);

  /** `remote` is given only for the origin that the user named. */
  constructor(remote: RemoteUrl | undefined, { credentials = [], proactiveAuth }: HttpTransportOptions) {
    const given = typeof credentials === "function" ? [{ get: credentials }] : [credentials].flat();
    this.#providers = given.flatMap((item: Credential | CredentialProvider) =>
      "get" in item && (remote || item.anyOrigin) ? [item] : [],
    );
    this.#username = remote?.user;
    if (!remote) return;
    const { user: username, password } = remote;
    if (username !== undefined && password !== undefined) this.#add({ username, password });
    for (const item of given) if (!("get" in item)) this.#add(item);
    // A token often stands in the place of the user. But so does a mere name, and that fails where no login is needed.
    if (username !== undefined && password === undefined && !proactiveAuth)
      this.#providers.splice(this.#providers.filter(({ early }) => early).length, 0, {
        get: () => (this.secrets.length > 0 ? undefined : { username, password: "" }),
      });
  }

  get header(): string | undefined {
    return this.#attempts[0]?.header;
  }

  /** After a 401 to the header `sent`. False if there is nothing more to try. Requests that fail together ask once. */
  refused(request: Omit<CredentialRequest, "username">, sent?: string): Promise<boolean> {
    this.#turn = this.#turn.then(() => sent !== this.header || this.#next(request));
    return this.#turn;
  }

  async #next(request: Omit<CredentialRequest, "username">): Promise<boolean> {
    const failed = this.#attempts.shift();
    if (!/\bbasic\b|^$/i.test(request.challenge))
      this.#attempts = this.#attempts.filter(({ header }) => !header.startsWith("Basic"));
    if (failed?.report !== this.#attempts[0]?.report) await failed?.report?.(false);
    this.#reported = false;
    const full = { ...request, username: this.#username };
    while (this.#attempts.length === 0) {
      const provider = this.#providers.shift();
      if (!provider) return false;
      const credential = await provider.get(full);
      if (credential) this.#add(credential, (accepted) => provider.report?.(full, credential, accepted));
    }
    return true;
  }

  async accepted(): Promise<void> {
    if (this.#reported) return;
    this.#reported = true;
    await this.#attempts[0]?.report?.(true);
  }

  #add(credential: Credential, report?: Attempt["report"]): void {
    const secret = "token" in credential ? credential.token : credential.password;
    const username = credential.username ?? this.#username ?? "x-access-token";
    const basic = btoa(asLatin1(`${username}:${secret}`));
    this.secrets.push(basic, secret || username);
    if ("token" in credential) this.#attempts.push({ header: `Bearer ${secret}`, report });
    this.#attempts.push({ header: `Basic ${basic}`, report });
  }
}
