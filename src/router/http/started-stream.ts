import type { BodyStream, WholeBody } from './response.js';

/** A stream whose first chunk is in hand, so that one which fails at once can still get its error's status. */
export class StartedStream implements AsyncIterableIterator<WholeBody> {
  /** False if the reader stopped early. */
  isFinished = false;
  readonly #source: AsyncIterator<WholeBody>;
  #first: IteratorResult<WholeBody> | undefined;

  static async of(stream: BodyStream): Promise<StartedStream> {
    const source = stream[Symbol.asyncIterator]();
    return new StartedStream(source, await source.next());
  }

  private constructor(source: AsyncIterator<WholeBody>, first: IteratorResult<WholeBody>) {
    this.#source = source;
    this.#first = first;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<WholeBody>> {
    const step = this.#first ?? (await this.#source.next());
    this.#first = undefined;
    this.isFinished = step.done === true;
    return step;
  }

  async return(): Promise<IteratorResult<WholeBody>> {
    return (await this.#source.return?.()) ?? { done: true, value: undefined };
  }
}
