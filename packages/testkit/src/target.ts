import { GitError, quote, throwIfAborted } from "@packwire/bytes";
import { parseRemoteUrl, type RemoteUrl } from "@packwire/protocol";
import { isLoopback } from "@packwire/protocol/internal";

/** A server to test. */
export interface TargetOptions {
  /** Allows a host that is not this machine. Test only servers that are yours to test. */
  allowRemote?: boolean;
  /** Allows pushes. Use a repository that can be thrown away. */
  push?: boolean;
  /** How long one exchange may take, in milliseconds. */
  timeout?: number;
  signal?: AbortSignal;
}

/** Fails with `forbidden` unless an address is this machine's, or that is allowed. It connects to nothing. */
export function checkTarget(address: string, options: Pick<TargetOptions, "allowRemote"> = {}): RemoteUrl {
  const url = parseRemoteUrl(address);
  // An HTTP client parses the URL again, and has to find the same host in it.
  const hosts = [
    url.host,
    ...(/^https?$/.test(url.scheme)
      ? [URL.canParse(url.text) ? new URL(url.text).hostname.replace(/^\[|\]$/g, "") : ""]
      : []),
  ];
  if (options.allowRemote || url.scheme === "file" || hosts.every(isLoopback)) return url;
  throw new GitError(
    "forbidden",
    `${quote(url.host)} is not a loopback address, so testing it takes --allow-remote (the option allowRemote)`,
  );
}

/** Runs with a signal that fires after `timeout`, and then fails with the code `timeout`. */
export async function withDeadline<Value>(
  timeout: number,
  caller: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Value>,
): Promise<Value> {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const timer = setTimeout(stop, timeout);
  caller?.addEventListener("abort", stop);
  try {
    throwIfAborted(caller);
    return await work(controller.signal);
  } catch (cause) {
    throwIfAborted(caller);
    throw controller.signal.aborted
      ? new GitError("timeout", `the server had not finished after ${timeout} ms`, { cause })
      : cause;
  } finally {
    clearTimeout(timer);
    caller?.removeEventListener("abort", stop);
  }
}
