import { type ByteStream, GitError, isGitError, quote } from "@packwire/bytes";
import { encodePackets, PacketReader, readSideBand } from "@packwire/pktline";
import {
  type Connection,
  parseRemoteUrl,
  type RemoteUrl,
  readAdvertisement,
  type Transport,
} from "@packwire/protocol";
import { checkArchiveAcceptance, encodeArchiveRequest } from "@packwire/protocol/internal";
import type { SessionOptions } from "./session.ts";

export interface FetchArchiveOptions extends Pick<SessionOptions, "signal" | "onPacket"> {
  /** Gets each line that the server has for the user. Git's own says here why it fails. */
  onMessage?: (line: string) => void;
}

/** Asks a server for an archive. `args` are those of `git archive`, such as `["--format=zip", "v1.0"]`. */
export async function* fetchArchive(
  transport: Transport,
  address: string | RemoteUrl,
  args: readonly string[],
  { signal, onPacket, onMessage }: FetchArchiveOptions = {},
): ByteStream {
  const url = typeof address === "string" ? parseRemoteUrl(address) : address;
  if (!transport.archives)
    throw new GitError("unsupported", `the transport for ${quote(url.text)} cannot ask for an archive`);
  const request = encodeArchiveRequest(args);
  const connection = await transport.connect(url, {
    service: "git-upload-pack",
    archive: true,
    version: 2,
    signal,
  });
  let complaint: string | undefined;
  try {
    if (connection.stateless) await requireVersion2(connection, url);
    for (const packet of request) onPacket?.(packet, "sent");
    await connection.send(encodePackets(request));
    const reader = new PacketReader(connection.receive(), {
      onPacket: onPacket && ((packet) => onPacket(packet, "received")),
    });
    checkArchiveAcceptance(await reader.read());
    if ((await reader.read()).type !== "flush")
      throw new GitError("protocol", "expected a flush before the archive");
    yield* readSideBand(reader, (line) => {
      complaint = /^fatal: (.*)/.exec(line)?.[1] ?? complaint;
      onMessage?.(line);
    });
    connection.finish?.();
    await connection.checkExit?.();
  } catch (cause) {
    // Git's error says only that its archiver died.
    if (complaint === undefined || onMessage || !isGitError(cause, "remote")) throw cause;
    throw new GitError("remote", `remote error: ${complaint}`, { cause });
  } finally {
    await connection.close();
  }
}

/** A stateless connection starts with the advertisement of a fetch. */
async function requireVersion2(connection: Connection, url: RemoteUrl): Promise<void> {
  const reader = connection.readFile ? undefined : new PacketReader(connection.receive());
  if (!reader || (await readAdvertisement(reader)).version !== 2)
    throw new GitError("unsupported", `${quote(url.text)} lacks protocol version 2, which an archive needs`);
  // Reading an answer to its end lets the transport use the same socket again.
  for await (const _ of reader);
}
