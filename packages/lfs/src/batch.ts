// The messages of the batch API, as they are on the wire.

import { type ByteInput, collectBytes, decodeText, GitError } from "@packwire/bytes";

export const MEDIA_TYPE = "application/vnd.git-lfs+json";
export const LONGEST_MESSAGE: number = 4 * 2 ** 20;

export type Operation = "download" | "upload";

/** A request to make. `git-lfs-authenticate` answers with one too. */
export interface Action {
  readonly href: string;
  readonly header?: Readonly<Record<string, string>>;
  /** In seconds. It counts for more than `expires_at`. */
  readonly expires_in?: number;
  readonly expires_at?: string;
}

export interface BatchObject {
  readonly oid: string;
  readonly size: number;
  readonly authenticated?: boolean;
  readonly actions?: Partial<Record<Operation | "verify", Action>>;
  readonly error?: { readonly code: number; readonly message: string };
}

/** Any field may be missing, or of another type. */
export function parseMessage(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "object" && value) return value as Record<string, unknown>;
  } catch {}
  throw new GitError("protocol", "a Git LFS message is not a JSON object");
}

export async function readMessage(body: ByteInput): Promise<Record<string, unknown>> {
  return parseMessage(decodeText(await collectBytes(body, { maxSize: LONGEST_MESSAGE })));
}
