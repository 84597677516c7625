import { decodeText } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { Signer } from "@packwire/graph";
import { parseIdentity } from "@packwire/object";
import { currentIdentity, type Store } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";
import type { MergeBranchOptions, WorkTreeOptions } from "@packwire/worktree";
import { signaturePrograms } from "#platform";

/** Signs with the program and the key that git would use. Undefined on a platform that runs no programs. */
export function configuredSigner(config: Config, options: WorkTreeOptions): Signer | undefined {
  const load = signaturePrograms;
  return (
    load &&
    (async (payload) => {
      const { name, email } = currentIdentity("committer", config, options);
      return (await load()).signPayload(payload, `${name} <${email}>`, { ...options, config });
    })
  );
}

/** Checks a commit's signature as git would before merging it. */
export function configuredVerifier(
  store: Store,
  config: Config,
  options: WorkTreeOptions,
): MergeBranchOptions["verifier"] {
  const load = signaturePrograms;
  return (
    load &&
    (async (signed) => {
      const { time } = parseIdentity(/^committer (.*)/m.exec(decodeText(signed.payload))?.[1] ?? "");
      const { verifySignature } = await load();
      const settings = { env: options.env, config, cwd: inDirectory(store)?.workTree, time };
      const { status, accepted, trust } = await verifySignature(signed.payload, signed.signature, settings);
      // Unless a level is set, a merge asks for more trust than anything else does.
      const isTrusted = config.get("gpg.minTrustLevel") !== undefined || !/^(?:undefined|never)$/.test(trust);
      return status === "G" && accepted && isTrusted;
    })
  );
}

/** The options, with the signer that the configuration asks for and its verifier, behind the caller's own. */
export async function withSigning<
  Options extends WorkTreeOptions & Pick<MergeBranchOptions, "sign" | "verifier" | "message">,
>(store: Store, kind: "commit" | "tag", options: Options): Promise<Options> {
  const config = await store.readConfig();
  const isWanted =
    kind === "commit"
      ? config.getBoolean("commit.gpgSign")
      : options.message !== undefined &&
        (config.getBoolean("tag.gpgSign") || config.getBoolean("tag.forceSignAnnotated"));
  return {
    ...options,
    sign: options.sign ?? (isWanted ? configuredSigner(config, options) : undefined),
    verifier: options.verifier ?? configuredVerifier(store, config, options),
  };
}
