/**
 * What every packwire package shares. Bytes are `Uint8Array`, streams are `AsyncIterable<Uint8Array>`,
 * files are read by position, text keeps every byte it was decoded from, and each failure is a `GitError`.
 */
export { compareBytes, concatBytes, equalBytes, plainBytes, readUint32, viewOf } from "./arrays.ts";
export { ByteReader } from "./byte-reader.ts";
export { GitError, type GitErrorCode, isGitError, limitExceeded, quote } from "./error.ts";
export { LruCache } from "./lru-cache.ts";
export { MemoryFile } from "./memory-file.ts";
export {
  checkpoint,
  isCheckpointDue,
  type OperationOptions,
  type Progress,
  throwIfAborted,
} from "./operation.ts";
export { BytePipe } from "./pipe.ts";
export {
  peekRange,
  type RandomAccessFile,
  type RandomAccessSource,
  readRange,
  streamRange,
  toSource,
} from "./random-access.ts";
export { type ByteInput, type ByteStream, chainBytes, collectBytes, toByteStream } from "./stream.ts";
export { compareText, decodeText, encodeText, escapeControls } from "./text.ts";
export { finishInTurns, finishNow, inSlices, type Work } from "./work.ts";
