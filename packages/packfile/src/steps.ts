/**
 * Work that runs synchronously, and yields only for bytes that it would have to wait for. What it yields starts that wait.
 * So one piece of code serves both a hot loop and a store that is far away.
 */
export type Steps<Result> = Generator<() => Promise<unknown>, Result, unknown>;

export function* waitFor<Value>(start: () => Promise<Value>): Steps<Value> {
  return (yield start) as Value;
}

/** The result, or undefined if it would take a wait. */
export function runNow<Result>(steps: Steps<Result>): Result | undefined {
  const step = steps.next();
  if (step.done) return step.value;
  steps.return(undefined as Result);
  return undefined;
}

/** `take` gets the result before anything else can run, since that may be on loan. */
export async function runWaiting<Result, Taken>(
  steps: Steps<Result>,
  take: (result: Result) => Taken,
): Promise<Taken> {
  try {
    let step = steps.next();
    while (!step.done) step = steps.next(await step.value());
    return take(step.value);
  } finally {
    steps.return(undefined as Result);
  }
}
