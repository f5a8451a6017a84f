export { type DocsOptions, mapDocs } from './docs/map-docs.js';
export type { OpenApiDocument } from './document/openapi-document.js';
export { generateSpec } from './generate/generate-spec.js';
export { describeApi, type GenerateOptions } from './generate/options.js';
export * from './merging.js';
export { type OperationSchemas, schemasFrom } from './spec-first/schemas-from.js';
