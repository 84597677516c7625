/**
 * A HugeSCM ("zeta") pack: `PACK`, the version `Z` and a count; for each entry a length and opaque bytes; and a BLAKE3
 * checksum. There are no deltas. An entry's name is not the hash of its stored bytes, so only the index has it.
 */

export {
  readZetaEntry,
  scanZetaPack,
  writeZetaPack,
  type ZetaObject,
  type ZetaPackEntry,
} from "./zeta/format.ts";
export { type ZetaPackFiles, ZetaPackSet, type ZetaPackSetOptions } from "./zeta/pack-set.ts";
