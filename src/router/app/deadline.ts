import { HttpError } from '../http/errors.js';
import type { LambdaContext } from '../lambda/lambda-context.js';

export const outOfTime = (): HttpError => new HttpError(504, 'The request ran out of time');

/** The moment by which work should stop, so that there is still time to answer. */
export class Deadline {
  readonly #context: LambdaContext | undefined;
  readonly #marginMs: number;
  #controller: AbortController | undefined;
  #timer: NodeJS.Timeout | undefined;
  #released = false;

  constructor(context: LambdaContext | undefined, marginMs: number) {
    this.#context = context;
    this.#marginMs = marginMs;
  }

  get remainingMs(): number {
    return (this.#context?.getRemainingTimeInMillis?.() ?? Number.POSITIVE_INFINITY) - this.#marginMs;
  }

  /** No timer runs unless this is read. Its reason is a 504, so that throwing it answers as such. */
  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = new AbortController();
      const abort = () => controller.abort(outOfTime());
      const { remainingMs } = this;
      this.#controller = controller;
      if (remainingMs <= 0) abort();
      else if (remainingMs < MAX_TIMER_MS && !this.#released) this.#timer = setTimeout(abort, remainingMs);
    }
    return this.#controller.signal;
  }

  /** The 504, once the time is up. */
  get expiry(): HttpError | undefined {
    const reason = this.#controller?.signal.reason;
    return reason instanceof HttpError ? reason : undefined;
  }

  /** Aborts the signal early, for work that nobody waits for any more. */
  cancel(reason?: unknown): void {
    this.#controller ??= new AbortController();
    this.#controller.abort(reason);
  }

  release(): void {
    this.#released = true;
    clearTimeout(this.#timer);
  }
}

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
