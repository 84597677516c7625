import { type ByteStream, concatBytes, decodeText, GitError, quote } from "@packwire/bytes";
import type { HttpResponse } from "./exchange/exchange.ts";
import { requestedDelay } from "./retries.ts";

const LONGEST_EXPLANATION = 1000;

export function contentType(response: HttpResponse): string {
  return (response.header("content-type") ?? "").split(";", 1)[0]!.trim().toLowerCase();
}

/** Takes chunks until there are more than `size` bytes. `rest` is undefined if the stream ended first. */
export async function takeStart(
  stream: ByteStream,
  size: number,
): Promise<{ start: Uint8Array; rest?: AsyncIterator<Uint8Array> }> {
  const iterator = stream[Symbol.asyncIterator]();
  const chunks: Uint8Array[] = [];
  for (let length = 0; length <= size; length += chunks.at(-1)!.length) {
    const next = await iterator.next();
    if (next.done) return { start: concatBytes(chunks) };
    chunks.push(next.value);
  }
  return { start: concatBytes(chunks), rest: iterator };
}

/** Puts together again what `takeStart` took apart. */
export async function* rejoin(start: Uint8Array, rest: AsyncIterator<Uint8Array> | undefined): ByteStream {
  try {
    yield start;
    if (rest) yield* { [Symbol.asyncIterator]: () => rest };
  } finally {
    await rest?.return?.();
  }
}

/** The error for a response that is not the one expected. A host explains itself in plain text, if at all. */
export async function refusal(
  response: HttpResponse,
  body: ByteStream,
  url: string,
  secrets: readonly string[],
): Promise<GitError> {
  const { status } = response;
  const type = contentType(response);
  let text = /^text\/plain$|\+json$/.test(type)
    ? decodeText((await takeStart(body, LONGEST_EXPLANATION)).start).trim()
    : "";
  if (type.endsWith("json")) text = /"message"\s*:\s*"((?:[^"\\]|\\.)*)"/.exec(text)?.[1] ?? "";
  for (const secret of secrets) text = text.replaceAll(secret, "***");
  const retryAfter = requestedDelay(response);
  const why = { cause: { status, retryAfter } };
  const detail = `HTTP ${status}${retryAfter ? `, retry after ${Math.ceil(retryAfter / 1000)} s` : ""}${text && `: ${quote(text.replace(/\s+/g, " "))}`}`;
  // Azure DevOps sends its sign-in page as a 203.
  if (status === 401 || status === 403 || status === 407 || status === 203) {
    return new GitError("auth", `authentication failed for ${quote(url)} (${detail})`, why);
  }
  if (status === 404 || status === 410)
    return new GitError("not-found", `repository ${quote(url)} not found (${detail})`, why);
  if (status !== 200) return new GitError("http", `unable to access ${quote(url)} (${detail})`, why);
  return new GitError("protocol", `${quote(url)} answered with an HTML page: is it a Git repository?`);
}
