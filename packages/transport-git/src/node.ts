/** `git://` and standard input and output, each with its client's half and its server's. */
export { createGitTransport, createProcessTransport, type GitTransportOptions } from "./node/connect.ts";
export { createDaemon, type DaemonOptions, serveStdio } from "./node/listen.ts";
