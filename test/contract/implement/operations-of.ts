import { defineOperations } from '../../../src/contract/index.js';
import { extractSpec } from '../../../src/contract/types/extract-spec.js';
import { SpecNode } from '../../../src/spec/document/spec-node.js';

/** The operations that the module for a document would export. */
export const operationsOf = (document) =>
  defineOperations(extractSpec(new SpecNode({ openapi: '3.1.0', ...document })).spec);

export const json = (schema) => ({ content: { 'application/json': { schema } } });
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const object = (properties, required = [], more = {}) => ({ type: 'object', properties, required, ...more });
export const text = { type: 'string' };
