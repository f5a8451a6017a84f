import { defineRule } from '../src/lint/define-rule.js';
import { namedEntries } from '../src/spec/document/operations.js';
import { isVersionSegment, segmentsOf } from './shared/paths.js';

export default defineRule({
  id: 'path-no-generic-segments',
  description: 'Every path says what resource it is about.',
  hint: 'Name the resource, as in /v1/invoices/{id}.',
  severity: 'warn',
  options: {
    segments: {
      description: 'Segments that say nothing, in any case.',
      schema: { type: 'array', items: { type: 'string' } },
      default: ['data', 'entity', 'entities', 'misc', 'object', 'objects', 'resource', 'resources', 'stuff'],
    },
  },
  create({ document, options, report }) {
    const generic = new Set(options.segments.map((segment) => segment.toLowerCase()));
    for (const pathItem of namedEntries(document.get('paths'))) {
      const segments = segmentsOf(pathItem.key);
      const listed = segments.find((segment) => generic.has(segment.toLowerCase()));
      const afterVersion = segments.slice(segments.findIndex(isVersionSegment) + 1);
      if (listed !== undefined) report(pathItem, `${pathItem.key} has the generic segment "${listed}".`);
      else if (afterVersion.length > 0 && afterVersion.every((segment) => /^\{[^{}]*\}$/.test(segment))) {
        report(pathItem, `${pathItem.key} names no resource, only parameters.`);
      }
    }
  },
});
