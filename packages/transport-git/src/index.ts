/**
 * The transports that need no login: `git://`, which is the bare protocol over TCP, and a child process that
 * speaks it on its standard input and output.
 */

export { createGitTransport, createProcessTransport, type GitTransportOptions } from "./node-connect.ts";
