import type { Writable } from 'node:stream';
import type { BodyStream } from './response.js';

/** Writes no faster than the reader takes, and ends the source early once the reader has gone. Leaves `target` open. */
export async function writeBody(body: BodyStream, target: Writable): Promise<void> {
  for await (const chunk of body) {
    if (target.destroyed) return;
    if (!target.write(chunk)) await drained(target);
  }
}

function drained(target: Writable): Promise<void> {
  return new Promise((resolve) => {
    const done = () => {
      target.off('drain', done).off('close', done);
      resolve();
    };
    target.on('drain', done).on('close', done);
  });
}
