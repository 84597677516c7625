import type { S3Options } from "../options.ts";

export interface Outgoing {
  readonly method: string;
  readonly headers: Record<string, string>;
  readonly body: Uint8Array | undefined;
  readonly signal: AbortSignal;
}

export interface Answer {
  readonly status: number;
  readonly body: Uint8Array;
  header(name: string): string | undefined;
}

/** Sends one request, follows no redirect, and reads the whole answer. */
export type Exchange = (url: string, request: Outgoing) => Promise<Answer>;

export function exchangeBy(send: NonNullable<S3Options["fetch"]>): Exchange {
  return async (url, request) => {
    const response = await send(url, { ...request, redirect: "manual" } as RequestInit);
    const body = new Uint8Array(await response.arrayBuffer());
    return { status: response.status, body, header: (name) => response.headers.get(name) ?? undefined };
  };
}
