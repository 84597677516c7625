/** A read that takes longer than this holds up no other. */
const LONGEST_WAIT_MS = 20;

/** Makes a read whose callers each get an answer that was asked for after their call. Those who come during one share the next. */
export function sharingReads<Value>(read: () => Promise<Value>): () => Promise<Value> {
  let current: Promise<unknown> | undefined;
  let next: Promise<Value> | undefined;

  function start(): Promise<Value> {
    next = undefined;
    const reading = read();
    const ended: Promise<unknown> = reading
      .catch(() => {})
      .finally(() => {
        if (current === ended) current = undefined;
      });
    current = ended;
    return reading;
  }

  return () => {
    if (!current && !next) return start();
    next ??= new Promise<void>((resume) => {
      const timer = setTimeout(resume, LONGEST_WAIT_MS);
      void current!.then(() => {
        clearTimeout(timer);
        resume();
      });
    }).then(start);
    return next;
  };
}
