import { GitError, limitExceeded } from "@packwire/bytes";

/** Goes through a patch's lines. */
export class PatchCursor {
  /** With its line feed, if it has one. Empty at the end. */
  line: string;
  readonly #text: string;
  readonly #maxLines: number;
  #position = 0;
  #number = 1;

  constructor(text: string, maxLines: number) {
    this.#text = text;
    this.#maxLines = maxLines;
    this.line = this.#lineAt(0);
  }

  /** Returns the line that it leaves. */
  advance(): string {
    const { line } = this;
    if (this.#number++ > this.#maxLines) throw limitExceeded("the patch", "maxLines", this.#maxLines);
    this.#position += line.length;
    this.line = this.#lineAt(this.#position);
    return line;
  }

  /** Whether the lines from this one on start with these. */
  sees(...starts: string[]): boolean {
    let position = this.#position;
    return starts.every((start) => {
      const line = this.#lineAt(position);
      position += line.length;
      return line.startsWith(start);
    });
  }

  error(problem: string): GitError {
    return new GitError("invalid-argument", `corrupt patch at line ${this.#number}: ${problem}`);
  }

  #lineAt(position: number): string {
    return this.#text.slice(position, this.#text.indexOf("\n", position) + 1 || undefined);
  }
}
