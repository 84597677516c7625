/**
 * The transports that need no login. This entry has the one within a process, which runs anywhere.
 * `@packwire/transport-git/node` has `git://`, which is the bare protocol over TCP, and standard input and output.
 */
export { createInProcessTransport } from "./in-process.ts";
