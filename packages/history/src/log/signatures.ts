import { encodeText } from "@packwire/bytes";
import { decodeCommit, decodeTag, type RawObject } from "@packwire/object";
import type { HashAlgorithm } from "@packwire/oid";
import { type Signature, signatureOf } from "../signatures/signature.ts";

/** What a signing program says of a signature. */
export interface SignatureCheck {
  /** One letter, as `%G?` shows it. */
  readonly status: string;
  readonly trust: string;
  readonly output: string;
  readonly signer?: string;
  readonly key?: string;
  readonly fingerprint?: string;
  readonly primaryFingerprint?: string;
}

export type Verifier = (signed: Signature) => Promise<SignatureCheck>;

/** Checks the signatures of the commits that a log shows. */
export class Signatures {
  readonly #hash: HashAlgorithm;
  readonly #verifier: Verifier;
  #last: readonly [content: Uint8Array, check: Promise<SignatureCheck | undefined>] | undefined;

  constructor(hash: HashAlgorithm, verifier: Verifier) {
    this.#hash = hash;
    this.#verifier = verifier;
  }

  /** Undefined if the commit is not signed. Asking again about the same one runs no program. */
  check(content: Uint8Array): Promise<SignatureCheck | undefined> {
    if (this.#last?.[0] !== content) this.#last = [content, this.#verify({ type: "commit", content })];
    return this.#last[1];
  }

  /** The lines of `--show-signature`: about the commit, and about each signed tag that it merged. */
  async describe(content: Uint8Array): Promise<string> {
    const { parents, headers = [] } = decodeCommit(content, this.#hash);
    let text = said(await this.check(content));
    for (const { value } of headers.filter(({ name }) => name === "mergetag")) {
      const raw = { type: "tag", content: encodeText(`${value}\n`) } as const;
      const { name, object } = decodeTag(raw.content, this.#hash);
      const nth = parents.indexOf(object) + 1;
      if (nth === 0) text += `tag ${name} names a non-parent ${object}\n`;
      else
        text +=
          nth === 2 && parents.length === 2 ? `merged tag '${name}'\n` : `parent #${nth}, tagged '${name}'\n`;
      text += said(await this.#verify(raw));
    }
    return text;
  }

  async #verify(object: RawObject): Promise<SignatureCheck | undefined> {
    const signed = signatureOf(object);
    if (!signed) return undefined;
    const check = await this.#verifier(signed);
    // ssh-keygen ends its complaints in CR LF.
    return { ...check, output: check.output.replaceAll("\r\n", "\n") };
  }
}

const said = (check: SignatureCheck | undefined): string => (check ? check.output || "No signature\n" : "");
