import { addAbortSignal } from "node:stream";
import { type ByteStream, concatBytes, decodeText, toByteStream } from "@packwire/bytes";

export function standardInput(signal: AbortSignal): ByteStream {
  return toByteStream(addAbortSignal(signal, process.stdin));
}

/** Standard input as records that end in LF, or with `nul` in NUL. Each is yielded as soon as it is complete. */
export async function* inputRecords(
  signal: AbortSignal,
  nul = false,
): AsyncGenerator<string, void, undefined> {
  const terminator = nul ? 0 : 0x0a;
  let pending: Uint8Array[] = [];
  for await (const chunk of standardInput(signal)) {
    let start = 0;
    for (let end = chunk.indexOf(terminator); end >= 0; end = chunk.indexOf(terminator, start)) {
      const record = decodeText(concatBytes([...pending, chunk.subarray(start, end)]));
      pending = [];
      start = end + 1;
      yield nul ? record : record.replace(/\r$/, "");
    }
    if (start < chunk.length) pending.push(chunk.subarray(start));
  }
  if (pending.length > 0) yield decodeText(concatBytes(pending));
}
