import { checkpoint, isCheckpointDue } from "./operation.ts";

/** Long synchronous work, which yields wherever it can pause. A codec finishes it at once, and a server in turns. */
export type Work<Result> = Generator<void, Result, void>;

const SLICE = 2048;

function runSlice(start: number, end: number, step: (index: number) => void): void {
  for (let index = start; index < end; index++) step(index);
}

/** Calls `step` with each number below `count`. */
export function* inSlices(count: number, step: (index: number) => void): Work<void> {
  for (let start = 0; start < count; start += SLICE)
    yield runSlice(start, Math.min(count, start + SLICE), step);
}

export function finishNow<Result>(work: Work<Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

/** Lets the event loop have its turns meanwhile. */
export async function finishInTurns<Result>(work: Work<Result>, signal?: AbortSignal): Promise<Result> {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    if (isCheckpointDue(signal)) await checkpoint(signal);
  }
}
