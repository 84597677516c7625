import type { ObjectId } from "@packwire/oid";

// The lanes of `log --graph`. Each lane waits for one commit, and takes two characters. A commit's lane is handed to its
// parents, and lanes that then wait for the same commit slide left until they are one.

type Shape = "straight" | "gap" | "expansion" | "commit" | "fan" | "slide";

/** How the lanes change at one commit. */
interface Step {
  readonly lanes: readonly ObjectId[];
  readonly parents: readonly ObjectId[];
  /** The commit's lane. It is one past the others if no child has been shown. */
  readonly position: number;
  readonly next: ObjectId[];
  /** For each character of the row below, the lane in `next` that its line is heading for. */
  readonly targets: (number | undefined)[];
  /** Whether a merge's first parent is already waited for further left, so that its fan opens to the left. */
  leansLeft: boolean;
  /** How many lanes a merge pushes those to its right by. */
  growth: number;
  width: number;
}

function planStep(lanes: readonly ObjectId[], id: ObjectId, parents: readonly ObjectId[]): Step {
  const position = lanes.includes(id) ? lanes.indexOf(id) : lanes.length;
  const step: Step = {
    lanes,
    parents,
    position,
    next: [],
    targets: [],
    leansLeft: false,
    growth: 0,
    width: 0,
  };
  const { next, targets } = step;
  function place(wanted: ObjectId, opensFan: boolean): void {
    const lane = next.includes(wanted) ? next.indexOf(wanted) : next.push(wanted) - 1;
    if (opensFan) {
      const distance = position - lane;
      step.leansLeft = distance > 0;
      step.growth = parents.length - (step.leansLeft ? 2 : 1);
      if (step.leansLeft) {
        targets[step.width - Math.max(2 * distance - 3, 1)] = lane;
        return;
      }
    } else if (step.growth > 0 && targets[step.width - 2] === lane) {
      // The fan's last line runs straight into its neighbour.
      step.growth = -1;
      return;
    }
    targets[step.width] = lane;
    step.width += 2;
  }
  for (const [lane, waiting] of (position < lanes.length ? lanes : [...lanes, id]).entries()) {
    if (lane !== position) place(waiting, false);
    else if (parents.length === 0) step.width += 2;
    else for (const [index, parent] of parents.entries()) place(parent, index === 0 && parents.length > 1);
  }
  return step;
}

const isSettled = (targets: Step["targets"]): boolean =>
  targets.every((lane, at) => lane === undefined || lane === at >> 1);

/** Moves each line that is out of place one character left. One of them at a time may run along the floor. */
function slideOnce(targets: Step["targets"]): {
  row: string;
  drawn: Step["targets"];
  moved: Step["targets"];
} {
  const moved: Step["targets"] = [];
  let runner: { at: number; lane: number } | undefined;
  function startRunning(at: number, lane: number, end: number): void {
    if (runner) return;
    runner = { at, lane };
    for (let floor = lane * 2 + 3; floor < end; floor += 2) moved[floor] = lane;
  }
  for (const [at, lane] of targets.entries()) {
    if (lane === undefined) continue;
    if (lane * 2 === at) moved[at] = lane;
    else if (moved[at - 1] === undefined) {
      moved[at - 1] = lane;
      startRunning(at, lane, at - 2);
    } else if (moved[at - 1] !== lane) {
      moved[at - 2] = lane;
      startRunning(at - 1, lane, at - 2);
    }
  }
  const drawn = [...moved];
  let [row, onFloor] = ["", false];
  for (const [at, lane] of drawn.entries()) {
    if (lane === undefined || lane * 2 === at) row += lane === undefined ? " " : "|";
    else if (lane === runner?.lane && at !== runner.at - 1) {
      if (at !== lane * 2 + 3) moved[at] = undefined;
      onFloor = true;
      row += "_";
    } else {
      if (onFloor && at < runner!.at) moved[at] = undefined;
      row += "/";
    }
  }
  return { row, drawn, moved };
}

/** Draws the left edge of each line of the log. */
export class Graph {
  #step: Step = planStep([], "" as ObjectId, []);
  #previous: Step = this.#step;
  #rows: [Shape, () => string][] = [];
  #lastShape: Shape = "straight";
  #lastSlide: Step["targets"] = [];

  /** Whether the lanes are straight again, so that the next commit can be drawn. */
  get isFinished(): boolean {
    return this.#rows.length === 0;
  }

  get width(): number {
    return this.#step.width;
  }

  /** Moves on to a commit. `parents` are those that will be shown. Dots stand for a commit that was not drawn. */
  advance(id: ObjectId, parents: readonly ObjectId[]): void {
    const skips = !this.isFinished;
    this.#previous = this.#step;
    const step = planStep(this.#step.next, id, parents);
    this.#step = step;
    // An octopus needs room for its dashes, so the lanes to its right move out first.
    const dashes = Math.max(parents.length - (step.leansLeft ? 3 : 2), 0);
    const expansions = step.position < step.lanes.length - 1 ? 2 * dashes : 0;
    const lastSlide = this.#lastSlide;
    this.#rows = Array.from({ length: expansions }, (_, row) => ["expansion", () => this.#expansion(row)]);
    if (skips) this.#rows.unshift(["gap", () => "..."]);
    this.#rows.push(["commit", () => this.#commit(dashes, lastSlide)]);
    if (parents.length > 1) this.#rows.push(["fan", () => this.#fan()]);
    for (let targets = step.targets; !isSettled(targets); ) {
      const { row, drawn, moved } = slideOnce(targets);
      this.#rows.push(["slide", () => row]);
      this.#lastSlide = drawn;
      targets = moved;
    }
  }

  /** The next row, whatever it is. */
  next(): string {
    const [shape = this.#lastShape, draw] = this.#rows.shift() ?? [];
    const row = draw?.() ?? "| ".repeat(this.#step.next.length);
    this.#lastShape = shape;
    return row.padEnd(this.width);
  }

  /** The rows down to and including the commit's own, which is left open for its text. */
  toCommit(): string {
    let text = "";
    while (this.#rows[0]?.[0] !== "commit" && !this.isFinished) text += `${this.next()}\n`;
    return text + this.next();
  }

  /** A row for a line that is not about the commit, which must not use up the commit's own. */
  spacer(): string {
    if (this.#rows[0]?.[0] !== "commit") return this.next();
    const { lanes, position, parents } = this.#step;
    this.#lastShape = "straight";
    return lanes
      .map(
        (_, lane) => `|${" ".repeat(lane === position && parents.length > 2 ? (parents.length - 2) * 2 : 1)}`,
      )
      .join("")
      .padEnd(this.width);
  }

  /** Whether a lane was leaning right in the row above, because of the merge before. */
  #wasPushed(lane: number): boolean {
    return this.#lastShape === "fan" && this.#previous.position < lane;
  }

  #expansion(row: number): string {
    const { lanes, position } = this.#step;
    return lanes
      .map((_, lane) =>
        lane === position
          ? `|${" ".repeat(row)} `
          : lane > position && (row > 0 || this.#wasPushed(lane))
            ? "\\ "
            : "| ",
      )
      .join("");
  }

  #commit(dashes: number, lastSlide: Step["targets"]): string {
    const { lanes, position, growth, targets } = this.#step;
    return Array.from({ length: Math.max(lanes.length, position + 1) }, (_, lane) => {
      if (lane === position) return dashes > 0 ? `*${"--".repeat(dashes - 1)}-. ` : "* ";
      if (lane > position && growth >= 1)
        return growth > 1 || (this.#previous.growth > 0 && this.#wasPushed(lane)) ? "\\ " : "| ";
      return this.#lastShape === "slide" &&
        lastSlide[2 * lane + 1] === lane &&
        (targets[2 * lane] ?? -1) < lane
        ? "/ "
        : "| ";
    }).join("");
  }

  #fan(): string {
    const { lanes, parents, position, growth, leansLeft } = this.#step;
    const first = lanes.indexOf(parents[0]!);
    return Array.from({ length: Math.max(lanes.length, position + 1) }, (_, lane) => {
      if (lane > position) return growth > 0 ? "\\ " : "| ";
      if (lane < position)
        return leansLeft && lane === position - 1 ? "|" : first >= 0 && first < lane ? "|_" : "| ";
      const strokes = parents.map(
        (_, index) =>
          ["/", "|"][index + Number(!leansLeft)] ?? (growth > 0 || index < parents.length - 1 ? "\\ " : "\\"),
      );
      return strokes.join("") + (growth === 0 ? " " : "");
    }).join("");
  }
}
