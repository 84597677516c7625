import { concatBytes, encodeText, type GitError, isGitError } from "@packwire/bytes";
import { PacketReader } from "@packwire/pktline";
import { type Advertisement, type RemoteUrl, readAdvertisement, type Transport } from "@packwire/protocol";
import { withDeadline } from "../target.ts";
import type { FuzzRequest } from "./request.ts";

export interface Endpoint {
  readonly transport: Transport;
  readonly url: RemoteUrl;
  readonly signal?: AbortSignal;
}

/** What came of one connection. */
export interface Exchange {
  /** Absent if the server did not get that far. */
  advertisement?: Advertisement;
  stateless: boolean;
  /** The server is a program, so its exit status is known. */
  isProgram: boolean;
  reply: Uint8Array;
  /** The reply was too long to read to its end. A server that has sent so much has not hung. */
  overflowed: boolean;
  error?: GitError;
}

const ENOUGH_BYTES = 8 * 2 ** 20;

/** Sends all of a request, says that no more will come, and reads to the end. Without `bytes`, reads only the advertisement. */
export async function exchange(
  { transport, url, signal: caller }: Endpoint,
  { service, version, bytes }: Omit<FuzzRequest, "bytes"> & { readonly bytes?: Uint8Array },
  timeout: number,
): Promise<Exchange> {
  const result: Omit<Exchange, "reply"> = { stateless: false, isProgram: false, overflowed: false };
  const chunks: Uint8Array[] = [];
  try {
    await withDeadline(timeout, caller, async (signal) => {
      const connection = await transport.connect(url, { service, version, signal });
      result.stateless = connection.stateless;
      result.isProgram = connection.checkExit !== undefined;
      try {
        let reader = new PacketReader(connection.receive());
        result.advertisement = await readAdvertisement(reader);
        if (connection.stateless) for await (const _ of reader);
        if (!bytes) return connection.stateless ? undefined : await connection.send(encodeText("0000"));
        // A server may answer before it has read everything, and stops reading if nobody takes the answer.
        const sending = connection.send(bytes).then(() => connection.finish?.());
        sending.catch(() => {});
        if (connection.stateless) {
          await sending;
          reader = new PacketReader(connection.receive());
        }
        let size = 0;
        for await (const chunk of reader.rest()) {
          chunks.push(chunk);
          size += chunk.length;
          result.overflowed = size > ENOUGH_BYTES;
          if (result.overflowed) return;
        }
      } finally {
        await connection.close();
      }
    });
  } catch (error) {
    if (!isGitError(error) || error.code === "aborted") throw error;
    result.error = error;
  }
  return { ...result, reply: concatBytes(chunks) };
}
