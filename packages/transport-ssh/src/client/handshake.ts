import type { Duplex } from "node:stream";
import { escapeControls, GitError, quote } from "@packwire/bytes";
import type { Client, ServerHostKeyAlgorithm } from "ssh2";
import { transportAlgorithms } from "../config/algorithms.ts";
import type { HostSettings } from "../config/host-settings.ts";
import { onlyOpenSsh } from "../hand-over.ts";
import { KnownHost } from "../keys/known-hosts.ts";
import { loadSsh2 } from "../ssh2.ts";
import type { Attempt } from "./attempt.ts";
import { Login } from "./login.ts";

const SECONDS: Readonly<Record<string, number>> = { m: 60, h: 3600, d: 86_400, w: 604_800 };

/** A time such as `30` or `1m30s`. None is 0. */
function millisecondsOf(time = ""): number {
  const parts = Array.from(time.toLowerCase().matchAll(/(\d+)(\D?)/g));
  const seconds = parts.reduce((sum, [, count, unit]) => sum + Number(count) * (SECONDS[unit!] ?? 1), 0);
  return Math.min(seconds * 1000, 2 ** 31 - 1);
}

/** Checks the server's key and logs in, over the stream that `open` gives. */
export async function shakeHands(
  settings: HostSettings,
  attempt: Attempt,
  open: () => Promise<Duplex>,
): Promise<Client> {
  const { choices, host, user } = settings;
  const known = await KnownHost.read(settings, attempt.options.knownHosts);
  const serverHostKey = known.algorithms as ServerHostKeyAlgorithm[];
  if (serverHostKey.length === 0) throw onlyOpenSsh(choices.first("hostkeyalgorithms")!.label);
  const login = new Login(settings, attempt);
  const methods = login.methods();
  const client = new (loadSsh2().Client)();
  const sock = await open();
  let timer: NodeJS.Timeout | undefined;

  const ready = new Promise<void>((resolve, reject) => {
    const patience = millisecondsOf(choices.word("connecttimeout"));
    if (patience > 0)
      timer = setTimeout(
        () => reject(new GitError("timeout", `${quote(host)} did not answer within ConnectTimeout`)),
        patience,
      );
    client.on("handshake", () => clearTimeout(timer));
    client.on("ready", resolve).on("close", () => reject(new Error("the server hung up")));
    client.on("error", (error) => {
      // An agent that will not sign is one more way to log in that did not work.
      if (error.level === "agent") login.notes.push(`the agent failed: ${escapeControls(error.message)}`);
      else if (error.level === "client-authentication" || /^Too many authentication/.test(error.message))
        reject(login.failure());
      else if (error.level === "handshake" && /no matching/.test(error.message))
        reject(
          onlyOpenSsh("any other algorithm", new GitError("network", `${quote(host)}: ${error.message}`)),
        );
      else reject(error);
    });
    client.connect({
      sock,
      username: user,
      readyTimeout: 0,
      keepaliveInterval: millisecondsOf(choices.word("serveraliveinterval")),
      keepaliveCountMax: Number(choices.word("serveralivecountmax") ?? 3),
      algorithms: { ...transportAlgorithms(choices), serverHostKey },
      hostVerifier(key: Buffer): boolean {
        try {
          known.check(key);
          return true;
        } catch (error) {
          reject(error);
          return false;
        }
      },
      authHandler(offered, _partial, next) {
        login.offered = offered ?? login.offered;
        known
          .remember()
          .then(() => methods.next())
          .then(({ value }) => next(value ?? (false as never)))
          .catch(reject);
      },
    });
  });
  await attempt.watchdog.wait(ready).finally(() => clearTimeout(timer));
  return client;
}
