import {
  type ByteInput,
  checkpoint,
  concatBytes,
  decodeText,
  limitExceeded,
  toByteStream,
} from "@packwire/bytes";

export interface SplitOptions {
  /** Keeps the carriage return of a line that ends in CRLF, as `--keep-cr`. A patch to such a file needs it. */
  keepCr?: boolean;
  /** The mailbox has a `>` before each line of a body that starts like `From `, which is taken off. */
  mboxrd?: boolean;
  /** The most bytes of one message. Default: 64 MiB. */
  maxMailSize?: number;
  signal?: AbortSignal;
}

/** Bodies are often not escaped, so a line starts a message only if it also has a time and a year. */
function isSeparator(line: string): boolean {
  if (!line.startsWith("From ") || line.length < 20) return false;
  const colon = line.lastIndexOf(":");
  return /^\d.\d\d:\d\d/.test(line.slice(colon - 4)) && Number.parseInt(line.slice(colon + 3), 10) > 90;
}

/** The lines of each chunk, with their line feeds. `checkSize` hears how long an unfinished one has grown. */
async function* readLines(
  input: ByteInput,
  checkSize: (size: number) => void,
): AsyncIterable<Iterable<Uint8Array>> {
  let pending: Uint8Array[] = [];
  let size = 0;
  function* linesIn(chunk: Uint8Array): Iterable<Uint8Array> {
    let start = 0;
    for (let end = chunk.indexOf(0x0a) + 1; end > 0; end = chunk.indexOf(0x0a, start) + 1) {
      const line = chunk.subarray(start, end);
      yield pending.length > 0 ? concatBytes([...pending, line]) : line;
      [pending, size, start] = [[], 0, end];
    }
    size += chunk.length - start;
    checkSize(size);
    if (start < chunk.length) pending.push(new Uint8Array(chunk.subarray(start)));
  }
  for await (const chunk of toByteStream(input)) yield linesIn(chunk);
  if (size > 0) yield [concatBytes(pending)];
}

/** The lines of each message in a mailbox. Input that does not start like a mailbox is one message. */
export async function* splitMailbox(input: ByteInput, options: SplitOptions): AsyncIterable<string[]> {
  const { keepCr, mboxrd, maxMailSize = 64 * 2 ** 20, signal } = options;
  function checkSize(size: number): void {
    if (size > maxMailSize) throw limitExceeded("a message", "maxMailSize", maxMailSize);
  }
  let mail: string[] = [];
  let size = 0;
  let isMailbox: boolean | undefined;
  for await (const lines of readLines(input, checkSize)) {
    await checkpoint(signal);
    for (const bytes of lines) {
      let line = decodeText(bytes);
      if (isMailbox === undefined) line = line.trimStart();
      if (line === "") continue;
      isMailbox ??= isSeparator(line);
      if (isMailbox && mail.length > 0 && isSeparator(line)) {
        yield mail;
        [mail, size] = [[], 0];
      }
      size += bytes.length;
      checkSize(size);
      if (!keepCr && line.endsWith("\r\n")) line = `${line.slice(0, -2)}\n`;
      mail.push(mboxrd && /^>+From /.test(line) ? line.slice(1) : line);
    }
  }
  if (mail.length > 0) yield mail;
}
