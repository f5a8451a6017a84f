import { expect, test } from 'vitest';
import { didYouMean, suggest } from '../../src/lint/suggest.js';

const keys = ['description', 'operationId', 'type', 'in', 'get', 'put', 'responses', 'summary'];

test.each([
  ['descripton', 'description'],
  ['operation_id', 'operationId'],
  ['tpye', 'type'],
  ['GET', 'get'],
  ['response', 'responses'],
  ['ni', 'in'],
])('takes %s for %s', (typed, meant) => expect(suggest(typed, keys)).toBe(meant));

test.each(['owner', 'x', '', 'type', 'y'.repeat(100_000)])('has no guess for a word like no other (%#)', (typed) => {
  expect(suggest(typed, keys)).toBeUndefined();
});

test('prefers the nearest candidate', () => expect(suggest('exampel', ['examples', 'example'])).toBe('example'));

test('words a guess as a sentence, and no guess as nothing', () => {
  expect([didYouMean('sumary', keys), didYouMean('owner', keys)]).toEqual([' Did you mean "summary"?', '']);
});
