import { relative } from 'node:path';
import { inspect } from 'node:util';
import { packageFile } from '../util/package-file.js';
import { framesOf } from '../util/stack-frames.js';

/** The message and, if the user's own code led to it, where. `ROUTEWRIGHT_DEBUG` asks for the whole stack. */
export function describeFailure(error: unknown): string {
  if (process.env.ROUTEWRIGHT_DEBUG) return inspect(error);
  if (!(error instanceof Error)) return typeof error === 'string' ? error : inspect(error);
  const place = placeInUserCode(error.stack ?? '');
  return place ? `${error.message}\n  at ${place}` : error.message;
}

function placeInUserCode(stack: string): string | undefined {
  const ownFolder = packageFile('dist');
  const frame = framesOf(stack).find(({ path }) => !path.startsWith(ownFolder) && !path.includes('node_modules'));
  return frame && `${relative('.', frame.path)}:${frame.line}:${frame.column}`;
}
