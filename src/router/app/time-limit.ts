/** Longer delays overflow, and the timer would fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Rejects after `limitMs`, whether or not `work` heeds the signal that then aborts. */
export async function withTimeLimit<Result>(
  limitMs: number,
  what: string,
  work: (signal: AbortSignal) => Result | Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<never>((_, reject) => {
    const expire = () => {
      const error = new Error(`${what} timed out after ${limitMs} ms`);
      reject(error);
      controller.abort(error);
    };
    timer = setTimeout(expire, Math.min(limitMs, MAX_TIMER_MS));
  });
  try {
    return await Promise.race([work(controller.signal), expiry]);
  } finally {
    clearTimeout(timer);
  }
}
