import type { Difference } from '../difference.js';

/** As `findExamples`, but ajv is loaded only if some difference could have an example. */
export async function addExamples(differences: readonly Difference[]): Promise<void> {
  if (!differences.some(({ lead }) => lead)) return;
  const { findExamples } = await import('./find-examples.js');
  findExamples(differences);
}
