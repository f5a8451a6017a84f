import { defineRule } from '../src/lint/define-rule.js';
import { namedEntries } from '../src/spec/document/operations.js';
import { isVersionSegment, segmentsOf } from './shared/paths.js';

const DEFAULT_SEGMENTS = ['data', 'entity', 'entities', 'misc', 'object', 'objects', 'resource', 'resources', 'stuff'];

/** Beneath something that has a name, these are the domain's own terms, as in `/buckets/{id}/objects`. */
const TERMS = /^(?:entit(?:y|ies)|objects?|resources?)$/i;

const isName = (segment: string) => segment !== 'api' && !isVersionSegment(segment) && !/^[{\d]/.test(segment);

export default defineRule({
  id: 'path-no-generic-segments',
  description: 'Every path says what resource it is about.',
  hint: 'Name the resource, as in /v1/invoices/{id}.',
  severity: 'warn',
  options: {
    segments: {
      description: 'Segments that say nothing, in any case.',
      schema: { type: 'array', items: { type: 'string' } },
      default: DEFAULT_SEGMENTS,
    },
  },
  create({ document, options, report }) {
    const generic = new Set(options.segments.map((segment) => segment.toLowerCase()));
    for (const pathItem of namedEntries(document.get('paths'))) {
      const segments = segmentsOf(pathItem.key);
      const listed = segments.find((segment, index) => {
        const isTerm =
          options.segments === DEFAULT_SEGMENTS && TERMS.test(segment) && segments.slice(0, index).some(isName);
        return generic.has(segment.toLowerCase()) && !isTerm;
      });
      const afterVersion = segments.slice(segments.findIndex(isVersionSegment) + 1);
      if (listed !== undefined) report(pathItem, `${pathItem.key} has the generic segment "${listed}".`);
      else if (afterVersion.length > 0 && afterVersion.every((segment) => /^\{[^{}]*\}$/.test(segment))) {
        report(pathItem, `${pathItem.key} names no resource, only parameters.`);
      }
    }
  },
});
