import type { SpecNode } from '../../src/spec/document/spec-node.js';
import { isRecord } from '../../src/util/record.js';

/** Whether a list of requirements lets anyone in: it is empty, or one of its alternatives is `{}`. */
export function isPublic({ value }: SpecNode): boolean {
  const asksNothing = (requirement: unknown) => isRecord(requirement) && Object.keys(requirement).length === 0;
  return Array.isArray(value) && (value.length === 0 || value.some(asksNothing));
}
