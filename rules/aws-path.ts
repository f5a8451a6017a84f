import { defineRule } from '../src/lint/define-rule.js';
import { namedEntries } from '../src/spec/document/operations.js';
import { api, apiKindOf } from './shared/api-gateway.js';
import { segmentsOf } from './shared/paths.js';

const PARAMETER = /^\{[^{}]+\}$/;

export default defineRule({
  id: 'aws-path',
  description: 'Every path is one that API Gateway can import.',
  hint: 'Change the path, or serve it through a greedy {proxy+} route.',
  options: { api },
  create(context) {
    const isRest = apiKindOf(context) === 'rest';
    const parameterUnder = new Map<string, string>();
    const restProblem = (segment: string, parent: string) => {
      if (!PARAMETER.test(segment)) {
        if (/[{}]/.test(segment))
          return `A REST API needs a parameter to be a whole segment, and "${segment}" is more.`;
        const stray = /[^\w.,:-]/u.exec(segment)?.[0];
        return stray && `A REST API does not allow "${stray}" in a path.`;
      }
      const sibling = parameterUnder.get(parent) ?? segment;
      parameterUnder.set(parent, sibling);
      return sibling === segment
        ? undefined
        : `A REST API allows one parameter at each place in its paths, and ${segment} is where ${sibling} is.`;
    };

    for (const entry of namedEntries(context.document.get('paths')).filter(({ key }) => key.startsWith('/'))) {
      const segments = segmentsOf(entry.key);
      const problem = segments
        .map((segment, index) => {
          if (segment.endsWith('+}') && index < segments.length - 1)
            return `The greedy parameter ${segment} must come last.`;
          return isRest ? restProblem(segment, segments.slice(0, index).join('/')) : undefined;
        })
        .find(Boolean);
      if (problem) context.report(entry, problem);
    }
  },
});
