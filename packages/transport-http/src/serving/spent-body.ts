import { type ByteStream, GitError } from "@packwire/bytes";

/** Stands for a body that something else has read and not kept. Whoever needs it finds out, and reports it. */
export function spentBody(): ByteStream {
  const message =
    "the request's body was already read by the server's middleware: put Git's handler before any body parser";
  return {
    [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new GitError("unsupported", message)) }),
  };
}
