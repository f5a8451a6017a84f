import { locate } from './load/locate.js';
import { loadAndMerge, type MergeInput } from './merge/merged-spec.js';
import type { Spec, SpecOptions } from './merge-specs.js';
import { writeJson } from './output/write-json.js';
import { writeYaml } from './output/write-yaml.js';
import { SpecError, type SpecFinding } from './spec-error.js';

export async function buildSpec(inputs: readonly MergeInput[], options: SpecOptions): Promise<Spec> {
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
