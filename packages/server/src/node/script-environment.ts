import { concatBytes, encodeText } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { type SignatureCheck, type VerifyOptions, verifySignature } from "@packwire/protocol/node/internal";
import type { DirectoryStore, Quarantine } from "@packwire/store";
import type { PushContext, ReceivedCertificate } from "../options.ts";

const LOCATING =
  /^GIT_(?:DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|PREFIX|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|SHALLOW_FILE|PUSH_.*)$/;

/** For a program that runs in the git directory: the server's variables, less those about some other repository. */
export function inheritedVariables(env: Environment): Environment {
  return {
    ...Object.fromEntries(Object.entries(env).filter(([name]) => !LOCATING.test(name))),
    GIT_DIR: ".",
  };
}

export function pushVariables(push: PushContext, store: DirectoryStore): Environment {
  const { directory } = push.objects as Quarantine;
  const { pushOptions, user, remoteAddress, transport } = push;
  return {
    ...(directory && {
      GIT_QUARANTINE_PATH: directory,
      GIT_OBJECT_DIRECTORY: directory,
      GIT_ALTERNATE_OBJECT_DIRECTORIES: store.objectDir.includes(":")
        ? `"${store.objectDir.replace(/["\\]/g, "\\$&")}"`
        : store.objectDir,
    }),
    GIT_PUSH_OPTION_COUNT: String(pushOptions.length),
    ...Object.fromEntries(pushOptions.map((option, index) => [`GIT_PUSH_OPTION_${index}`, option])),
    ...(transport !== "local" && {
      REMOTE_USER: typeof user === "string" ? user : undefined,
      REMOTE_ADDR: remoteAddress,
    }),
  };
}

/** A signature is checked once, for all the scripts of its push. */
const checks = /* @__PURE__ */ new WeakMap<ReceivedCertificate, SignatureCheck>();

/** The certificate is stored as a blob, as git does. */
export async function certificateVariables(
  { certificate, objects }: PushContext,
  options: VerifyOptions,
): Promise<Environment> {
  if (!certificate) return {};
  const { payload, signature, nonce = "", nonceStatus } = certificate;
  const content = concatBytes([payload, encodeText(signature)]);
  const check = checks.get(certificate) ?? (await verifySignature(payload, signature, options));
  checks.set(certificate, check);
  return {
    GIT_PUSH_CERT: await (objects as Quarantine).write({ type: "blob", content }),
    GIT_PUSH_CERT_STATUS: check.status,
    GIT_PUSH_CERT_SIGNER: check.signer ?? "",
    GIT_PUSH_CERT_KEY: check.key ?? "",
    GIT_PUSH_CERT_NONCE: nonce,
    GIT_PUSH_CERT_NONCE_STATUS: nonceStatus === "stale" ? "SLOP" : nonceStatus.toUpperCase(),
    ...(nonceStatus === "stale" && {
      GIT_PUSH_CERT_NONCE_SLOP: String(Math.floor(Date.now() / 1000) - Number.parseInt(nonce, 10)),
    }),
  };
}
