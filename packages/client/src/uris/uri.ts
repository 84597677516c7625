import { type ByteStream, GitError, isGitError, quote } from "@packwire/bytes";
import type { RemoteUrl } from "@packwire/protocol";

/** Streams what is at a URI, for a fetch from `remote`. It must give that remote's secrets to no other origin. */
export type UriReader = (uri: string, remote: RemoteUrl) => ByteStream;

export const isWeb = (uri: string): boolean => /^https?:\/\//i.test(uri);

/** For messages. A login or a query may be all that it takes to download something. */
export function showUri(uri: string): string {
  return quote(uri.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//"));
}

/** A URI that a server has named, made whole. It must not lead to this machine's files or programs. */
export function webUri(uri: string, base?: string): string {
  const whole = URL.canParse(uri, base) ? new URL(uri, base).href : "";
  if (!isWeb(whole)) throw new GitError("forbidden", `${showUri(uri)} is not an HTTP URL`);
  return whole;
}

/** Reads a URI, and keeps its query out of any failure, even if the server or the platform repeats it. */
export async function* download(read: UriReader, uri: string, remote: RemoteUrl): ByteStream {
  try {
    yield* read(uri, remote);
  } catch (error) {
    if (!isGitError(error) || error.code === "aborted") throw error;
    const reason = /\((HTTP \d+)/.exec(error.message)?.[1] ?? error.message.replace(/\?[^\s']+/g, "");
    throw new GitError(error.code, `cannot read ${showUri(uri)}: ${reason}`);
  }
}
