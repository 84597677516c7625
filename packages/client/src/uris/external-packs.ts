import { type ByteStream, decodeText, GitError, quote } from "@packwire/bytes";
import type { FsckOptions, SettingsFile } from "@packwire/object";
import { decodeSideBand, type Packet, type PacketReader } from "@packwire/pktline";
import { type FetchResponse, readFetchResponse, type ShallowUpdate } from "@packwire/protocol";
import { checkSettingsFile } from "@packwire/store/internal";
import type { Channel } from "../fetch/channel.ts";
import type { Intake } from "../fetch/intake.ts";
import type { FetchPackHints, FetchPackOptions } from "../fetch/pack-options.ts";
import type { DownloadRequest, FetchSource } from "../source/source.ts";
import { download, showUri, webUri } from "./uri.ts";

/** `source.download`, for a client that lets the server send it elsewhere for part of the answer. */
export async function downloadWithExternalPacks(
  source: FetchSource & Partial<Pick<Channel, "advertisement">>,
  request: DownloadRequest,
  intake: Intake,
  options: FetchPackOptions,
): Promise<void> {
  const { protocols, read } = options.externalPacks!;
  const schemes = protocols.filter((scheme) => /^https?$/.test(scheme));
  const offers = (feature: string): boolean =>
    source.advertisement?.version === 2 && source.advertisement.capabilities.supports("fetch", feature);
  if (schemes.length === 0 || !offers("packfile-uris")) return source.download(request, intake);

  const sidebandAll = offers("sideband-all");
  const parts = new PackParts(intake, options);
  let response: FetchResponse | undefined;
  await source.download(
    {
      ...request,
      packfileUris: schemes,
      sidebandAll,
      async readResponse(reader, hash) {
        response = await readFetchResponse(sidebandAll ? outOfBand(reader, request.onMessage) : reader, hash);
        return response;
      },
    },
    {
      objects: intake.objects,
      writePack: (pack, update) => parts.add(pack, update),
      writeObject: (object) => intake.writeObject(object),
      findMissing: () => intake.findMissing(),
    },
  );

  const listed = new Map(response?.packfileUris?.map(({ checksum, uri }) => [checksum, webUri(uri)]));
  for (const [checksum, uri] of listed) {
    if (!schemes.some((scheme) => uri.startsWith(`${scheme}:`)))
      throw new GitError("protocol", `the server named ${showUri(uri)}, whose protocol was not asked for`);
    await parts.add(download(read, uri, source.url));
    if (intake.packs.at(-1)?.checksum !== checksum)
      throw new GitError(
        "corrupt-pack",
        `the pack at ${showUri(uri)} does not have the checksum ${checksum}`,
      );
  }
  await parts.finish();
}

/** With `sideband-all`, the lines before the pack come in the data channel, among progress and keep-alives. */
function outOfBand(
  reader: PacketReader,
  onMessage: DownloadRequest["onMessage"],
): Pick<PacketReader, "read"> {
  return {
    async read(): Promise<Packet> {
      for (;;) {
        const packet = await reader.read();
        if (packet.type !== "data") return packet;
        const { channel, payload } = decodeSideBand(packet);
        if (payload.length === 0) continue;
        if (channel === "data") return { type: "data", payload };
        const text = decodeText(payload);
        if (channel === "error") throw new GitError("remote", `remote error: ${quote(text.trim())}`);
        for (const line of text.split(/(?<=[\r\n])/)) onMessage?.(line);
      }
    },
  };
}

/** The packs of one answer. A check that spans them waits until all have come. */
class PackParts {
  readonly #intake: Intake;
  readonly #options: FetchPackOptions & FetchPackHints;
  /** Named by a tree in a pack that came before their own. */
  readonly #awaited: SettingsFile[] = [];
  #update: ShallowUpdate = { shallow: [], unshallow: [] };

  constructor(intake: Intake, options: FetchPackOptions) {
    this.#intake = intake;
    this.#options = options;
  }

  async add(pack: ByteStream, update = this.#update): Promise<void> {
    const { fsck } = this.#options;
    const patient: FsckOptions | undefined = fsck && {
      ...fsck,
      severities: { ...fsck.severities, gitmodulesMissing: "ignore", gitattributesMissing: "ignore" },
    };
    this.#update = update;
    await this.#intake.writePack(pack, update, patient);
    for (const file of this.#intake.packs.at(-1)!.settingsFiles)
      if (!(await this.#intake.objects.has(file.id))) this.#awaited.push(file);
  }

  async finish(): Promise<void> {
    const { objects, packs } = this.#intake;
    const { fsck, onWarning, filter, promisor: isPromisor } = this.#options;
    const promisor = isPromisor || filter !== undefined;
    for (const file of this.#awaited) {
      if (promisor && !(await objects.has(file.id))) continue;
      for (const { severity, id, message } of await checkSettingsFile(objects, file, fsck)) {
        const text = `object ${file.id}: ${id}: ${message}`;
        if (severity === "error") throw new GitError("fsck", text);
        if (severity !== "ignore") onWarning?.(text);
      }
    }
    // A pack that was not made for this fetch may also hold objects that nothing wanted reaches, without all of theirs.
    for (const { id } of promisor ? [] : packs.slice(1).flatMap(({ externalLinks }) => externalLinks))
      this.#intake.piecemeal ||= !(await objects.has(id));
  }
}
