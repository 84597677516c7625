/**
 * Git over SSH runs `git-upload-pack '<path>'` on the server, and speaks the protocol on that command's input and
 * output. This does it with ssh2, reading OpenSSH's own files, or by running the user's `ssh` command.
 */

export type { SshTransportOptions } from "./options.ts";
export { createSshTransport } from "./transport.ts";
