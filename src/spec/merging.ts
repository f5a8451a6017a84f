export type { SpecLimits } from './load/limits.js';
export type { MemorySpec, PrefixedSpec, SpecInput } from './merge/merged-spec.js';
export { mergeSpecs, type Spec, type SpecOptions } from './merge-specs.js';
export { createSpecProvider, type SpecProvider, type SpecProviderOptions } from './provider.js';
export { SpecError, type SpecFinding } from './spec-error.js';
