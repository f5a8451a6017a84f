export type { Operation } from '../router/app/operation-types.js';
export type { OpenApiDocument } from '../spec/document/openapi-document.js';
export * from '../spec/merging.js';
export { type DocsOptions, mapDocs } from './docs/map-docs.js';
export { generateSpec } from './generate/generate-spec.js';
export { describeApi, type GenerateOptions } from './generate/options.js';
export { defineOperations } from './implement/define-operations.js';
export { type OperationSchemas, schemasFrom } from './spec-first/schemas-from.js';
