import type { BodyStream } from './response.js';

/** What a Node.js or web stream has beyond being iterable. */
interface Source {
  on?(event: 'error', listener: () => void): unknown;
  destroy?(): unknown;
  cancel?(): Promise<unknown>;
}

const ignore = () => {};

/** A Node.js stream that fails before it is read would end the process. Its reader still gets the error. */
export function holdErrors(stream: BodyStream): BodyStream {
  (stream as Source).on?.('error', ignore);
  return stream;
}

/** Frees the file or socket behind a stream. Harmless after its end. */
export function discard(stream: BodyStream): void {
  (stream as Source).destroy?.();
  (stream as Source).cancel?.().catch(ignore);
}
