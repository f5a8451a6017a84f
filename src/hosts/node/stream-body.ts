import type { Writable } from 'node:stream';
import type { BodyStream } from '../../router/http/response.js';
import { writeBody } from '../../router/http/write-body.js';

/** Resolves as soon as the reader has gone, even if the body is quiet and will only hear of it at its next chunk. */
export function streamBody(body: BodyStream, target: Writable): Promise<void> {
  return new Promise((resolve, reject) => {
    writeBody(body, target).then(resolve, reject);
    if (target.destroyed) resolve();
    else target.once('close', resolve);
  });
}
