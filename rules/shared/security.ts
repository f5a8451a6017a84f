import { isObject } from '../../src/openapi/document/json-object.js';
import type { SpecNode } from '../../src/openapi/document/spec-node.js';

/** Whether a list of requirements lets anyone in: it is empty, or one of its alternatives is `{}`. */
export function isPublic({ value }: SpecNode): boolean {
  const asksNothing = (requirement: unknown) => isObject(requirement) && Object.keys(requirement).length === 0;
  return Array.isArray(value) && (value.length === 0 || value.some(asksNothing));
}
