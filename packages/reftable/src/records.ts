import { type ByteReader, concatBytes, decodeText, encodeText, viewOf } from "@packwire/bytes";
import { type HashAlgorithm, idFromBytes, idLength, type ObjectId } from "@packwire/oid";
import type { ReflogEntry, RefValue } from "@packwire/refs";
import { FieldWriter, readString, readVarint } from "./fields.ts";

export interface RefRecord {
  readonly name: string;
  /** The number of the transaction that wrote it. */
  readonly updateIndex: number;
  /** Null says that the ref is deleted, whatever an earlier table has. */
  readonly value: RefValue | null;
  readonly peeled?: ObjectId;
}

export interface LogRecord {
  readonly name: string;
  readonly updateIndex: number;
  /** Null deletes an earlier table's entry. One from the zero id to the zero id only says that the log exists. */
  readonly entry: ReflogEntry | null;
}

/** What is particular to one type of block. `kind` is the three bits that a record has beside its key. */
export interface Encoder<Item> {
  readonly type: number;
  keyOf(item: Item): Uint8Array;
  kindOf(item: Item): number;
  write(writer: FieldWriter, item: Item): void;
}

export interface Codec<Item> extends Encoder<Item> {
  read(reader: ByteReader, key: Uint8Array, kind: number): Item;
}

export const REF_BLOCK = 0x72;

export function refEncoder(hash: HashAlgorithm, minUpdateIndex: number): Encoder<RefRecord> {
  return {
    type: REF_BLOCK,
    keyOf: ({ name }) => encodeText(name),
    kindOf: ({ value, peeled }) => (!value ? 0 : "target" in value ? 3 : peeled ? 2 : 1),
    write(writer, { updateIndex, value, peeled }) {
      writer.varint(updateIndex - minUpdateIndex);
      if (value && "target" in value) writer.string(value.target);
      else if (value) for (const item of peeled ? [value.id, peeled] : [value.id]) writer.id(item, hash);
    },
  };
}

const complement = (bytes: Uint8Array): Uint8Array => bytes.map((byte) => ~byte);

/** The specification has the zone in minutes. Git writes its four digits as one number, and so that is what is read. */
export function logCodec(hash: HashAlgorithm): Codec<LogRecord> {
  const id = (reader: ByteReader): ObjectId => idFromBytes(reader.bytes(idLength(hash)));
  return {
    type: 0x67,
    // The index is inverted, so that the newest entry comes first.
    keyOf: ({ name, updateIndex }) =>
      concatBytes([encodeText(`${name}\0`), complement(new FieldWriter().uint(updateIndex, 8).bytes)]),
    kindOf: ({ entry }) => (entry ? 1 : 0),
    write(writer, { entry }) {
      if (!entry) return;
      const { name, email, time, zone } = entry.committer;
      writer.id(entry.oldId, hash).id(entry.newId, hash).string(name).string(email).varint(time);
      writer.uint(Number(zone) & 0xffff, 2).string(`${entry.message}\n`);
    },
    read(reader, key, kind) {
      if (kind > 1 || key.at(-9) !== 0) throw reader.error("has a malformed log record");
      const [name, updateIndex] = [
        decodeText(key, 0, key.length - 9),
        Number(viewOf(complement(key.subarray(-8))).getBigUint64(0)),
      ];
      if (kind === 0) return { name, updateIndex, entry: null };
      const [oldId, newId] = [id(reader), id(reader)];
      const person = { name: readString(reader), email: readString(reader), time: readVarint(reader) };
      const digits = (reader.uint16() << 16) >> 16;
      const zone = (digits < 0 ? "-" : "+") + String(Math.abs(digits)).padStart(4, "0");
      return {
        name,
        updateIndex,
        entry: {
          oldId,
          newId,
          committer: { ...person, zone },
          message: readString(reader).replace(/\n$/, ""),
        },
      };
    },
  };
}

/** The last key of a block, and where the block is. */
export interface IndexRecord {
  readonly key: Uint8Array;
  readonly position: number;
}

export const INDEX_CODEC: Codec<IndexRecord> = {
  type: 0x69,
  keyOf: ({ key }) => key,
  kindOf: () => 0,
  write: (writer, { position }) => void writer.varint(position),
  read: (reader, key) => ({ key, position: readVarint(reader) }),
};
