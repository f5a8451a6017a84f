import type { MergedSpec, MergeInput, MergeOptions } from './merge/merged-spec.js';
import type { SpecFinding } from './spec-error.js';

export interface SpecOptions extends MergeOptions {
  /** Makes up `UserBilling` rather than `User_billing`, since API Gateway takes only letters and digits. */
  alphanumericNames?: boolean | undefined;
  /** Leaves out what is marked with one of these, such as `x-internal`, and what only that used. */
  omit?: string | readonly string[] | undefined;
  /** Lints the merged spec, which is refused if there are errors. Make one with `createLinter` of `routewright/lint`. */
  lint?: ((spec: MergedSpec) => Promise<readonly SpecFinding[]>) | undefined;
}

/** One OpenAPI document, with no references to other files. */
export interface Spec {
  /** As plain data, in which a big integer is rounded and a YAML tag is dropped. The texts keep both. */
  readonly document: Record<string, unknown>;
  readonly json: string;
  readonly yaml: string;
  readonly warnings: readonly SpecFinding[];
}

/**
 * Merges partial specs into one in which every operation keeps the security, servers, parameters and schemas that
 * it had alone. Rejects with a `SpecError` on bad syntax, an unresolved reference or a conflict.
 *
 * @example
 * const { yaml } = await mergeSpecs(['specs', { name: 'extra.json', content: extra }]);
 */
export async function mergeSpecs(inputs: readonly MergeInput[], options: SpecOptions = {}): Promise<Spec> {
  // Loaded on use, so that a Lambda that only serves docs does not pay for the parsers at its cold start.
  const { buildSpec } = await import('./build-spec.js');
  return buildSpec(inputs, options);
}
