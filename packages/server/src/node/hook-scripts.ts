import { concatBytes, encodeText } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { zeroId } from "@packwire/oid";
import { runHooks } from "@packwire/protocol/node/internal";
import type { DirectoryStore, Quarantine } from "@packwire/store";
import { findHooks } from "@packwire/store/internal";
import type { PushContext, RefChange, ServerHooks } from "../options.ts";

export interface HookScriptOptions {
  /** What the scripts inherit. Default: `process.env`. */
  env?: Environment;
}

type ScriptHooks = Required<Pick<ServerHooks, "preReceive" | "update" | "postReceive">>;

const LOCATING =
  /^GIT_(?:DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|PREFIX|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|PUSH_.*)$/;

function pushVariables(push: PushContext, store: DirectoryStore): Environment {
  const { directory } = push.objects as Quarantine;
  const { pushOptions, user, remoteAddress, transport } = push;
  return {
    GIT_DIR: ".",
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

/** The certificate is stored as a blob, as git does. Its signature is for the script to check. */
async function certificateVariables({ certificate, objects }: PushContext): Promise<Environment> {
  if (!certificate) return {};
  const content = concatBytes([certificate.payload, encodeText(certificate.signature)]);
  const { nonce, nonceStatus } = certificate;
  return {
    GIT_PUSH_CERT: await (objects as Quarantine).write({ type: "blob", content }),
    GIT_PUSH_CERT_STATUS: "E",
    GIT_PUSH_CERT_NONCE: nonce,
    GIT_PUSH_CERT_NONCE_STATUS: nonceStatus === "stale" ? "SLOP" : nonceStatus.toUpperCase(),
  };
}

/** Hooks that run a directory store's `pre-receive`, `update`, `post-receive` and `post-update`, as git does. */
export function hookScripts(options: HookScriptOptions = {}): ScriptHooks {
  const inherited = Object.fromEntries(
    Object.entries(options.env ?? process.env).filter(([name]) => !LOCATING.test(name)),
  );

  /** True if there is no such script. A script runs to its end, even if the client has gone. */
  async function run(push: PushContext, name: string, args: readonly string[], input = ""): Promise<boolean> {
    if (!("gitDir" in push.store)) return true;
    const store = push.store as DirectoryStore;
    const hooks = await findHooks(store, name, { env: inherited, cwd: store.gitDir });
    if (hooks.length === 0) return true;
    const env = { ...inherited, ...pushVariables(push, store), ...(await certificateVariables(push)) };
    let partial = "";
    function onStderr(text: string): void {
      const lines = (partial + text).split(/(?<=[\r\n])/);
      partial = /[\r\n]$/.test(text) || lines.at(-1)!.length > 4096 ? "" : lines.pop()!;
      if (lines.length > 0) push.message(lines.join(""));
    }
    const passed = await runHooks(hooks, args, { env, cwd: store.gitDir, input, onStderr });
    if (partial) push.message(partial);
    return passed;
  }

  const fieldsOf = ({ store }: PushContext, { name, oldId, newId }: RefChange): [string, string, string] => [
    oldId ?? zeroId(store.hash),
    newId ?? zeroId(store.hash),
    name,
  ];
  const listOf = (push: PushContext): string =>
    push.changes.map((change) => `${fieldsOf(push, change).join(" ")}\n`).join("");
  return {
    preReceive: (push) => run(push, "pre-receive", [], listOf(push)),
    update: (push, change) => run(push, "update", [change.name, ...fieldsOf(push, change).slice(0, 2)]),
    async postReceive(push) {
      await run(push, "post-receive", [], listOf(push));
      await run(
        push,
        "post-update",
        push.changes.map(({ name }) => name),
      );
    },
  };
}
