import type { IncomingMessage } from "node:http";
import { type ByteStream, encodeText, toByteStream } from "@packwire/bytes";
import { spentBody } from "../serving/spent-body.ts";

/** The bytes of what a body parser left, unless they cannot be told from it. */
function bytesOf(body: unknown, { headers }: IncomingMessage): Uint8Array | undefined {
  if (body instanceof Uint8Array) return body;
  if (body instanceof ArrayBuffer) return new Uint8Array(body);
  // Any other text may have lost bytes in being decoded.
  if (typeof body === "string") return /^[\0-\x7f]+$/.test(body) ? encodeText(body) : undefined;
  // Express leaves an empty object even when it has parsed nothing.
  const isJson = /\+json\b/.test(headers["content-type"] ?? "") && Object.keys(body ?? {}).length > 0;
  return isJson ? encodeText(JSON.stringify(body)) : undefined;
}

/** The body, if middleware has taken it from the stream. `isPlain` is for one that it may have inflated too. */
export function parsedBody(request: IncomingMessage): { body: ByteStream; isPlain: boolean } | undefined {
  if (!request.readableDidRead || !(request.readableEnded || request.readableFlowing)) return undefined;
  const { rawBody, body } = request as { rawBody?: unknown; body?: unknown };
  const bytes = request.complete ? (bytesOf(rawBody, request) ?? bytesOf(body, request)) : undefined;
  // No request of Git's starts as gzip does.
  return { body: bytes ? toByteStream(bytes) : spentBody(), isPlain: bytes?.[0] !== 0x1f };
}
