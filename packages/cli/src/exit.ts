import { type GitErrorCode, isGitError } from "@packwire/bytes";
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

/** For an error that git gives another status than 128. */
export function exitWith(status: number, ...codes: GitErrorCode[]): (error: unknown) => never {
  return (error) => {
    throw isGitError(error, ...codes) ? new Exit(status, error.message) : error;
  };
}
