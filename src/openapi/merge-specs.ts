import { locate } from './load/locate.js';
import { loadAndMerge, type MergedSpec, type MergeOptions, type SpecInput } from './merge/merged-spec.js';
import { writeJson } from './output/write-json.js';
import { writeYaml } from './output/write-yaml.js';
import { SpecError, type SpecFinding } from './spec-error.js';

export interface SpecOptions extends MergeOptions {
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
 * it had alone. Rejects with a {@link SpecError} on bad syntax, an unresolved reference or a conflict.
 *
 * @example
 * const { yaml } = await mergeSpecs(['specs', { name: 'extra.json', content: extra }]);
 */
export async function mergeSpecs(inputs: readonly SpecInput[], options: SpecOptions = {}): Promise<Spec> {
  const merged = await loadAndMerge(inputs, options);
  const problems = merged.problems.map(
    ({ kind, harmless, message, place }): SpecFinding => ({
      rule: kind,
      severity: harmless ? 'warn' : 'error',
      message,
      ...locate(place),
    }),
  );
  refuseErrors(problems);
  const warnings = options.lint ? await options.lint(merged) : problems;
  refuseErrors(warnings);

  const document = merged.root.value as Record<string, unknown>;
  const { literals } = merged.origins;
  let json: string | undefined;
  let yaml: string | undefined;
  return {
    document,
    warnings,
    get json() {
      json ??= writeJson(document, literals);
      return json;
    },
    get yaml() {
      yaml ??= writeYaml(document, literals);
      return yaml;
    },
  };
}

function refuseErrors(findings: readonly SpecFinding[]): void {
  if (findings.some(({ severity }) => severity === 'error')) throw new SpecError(findings);
}
