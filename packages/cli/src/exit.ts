/** Ends the command with git's status for the case. Any other error is fatal, with status 128. */
export class Exit extends Error {
  readonly status: number;
  readonly label: string;

  /** With no message, nothing is printed. */
  constructor(status: number, message = "", label: string = status === 128 ? "fatal" : "error") {
    super(message);
    this.status = status;
    this.label = label;
  }
}

export function fatal(message: string): Exit {
  return new Exit(128, message);
}

/** The command line itself is wrong. */
export function misuse(message: string): Exit {
  return new Exit(129, message);
}
