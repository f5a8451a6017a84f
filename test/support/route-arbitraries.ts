import fc from 'fast-check';

const PARTS = [
  'a',
  'b',
  'ab',
  'a:b',
  ':1',
  'é',
  'a b',
  '(a)',
  '{}',
  '{}',
  '{}.json',
  '{}:go',
  'v{}',
  '{}-{}',
  '{}(a){}',
];
const SEGMENTS = [
  ...['a', 'a', 'b', 'ab', 'A', 'a:b', 'a%3Ab', ':1', '%C3%A9', 'a%20b', '(a)', '', '..', '.', '*', '%61', '%2561'],
  ...['a.json', '.json', 'a.b.json', '1:go', 'v', 'v1', 'v1.json', 'a-b', 'a-b-c', '-a', 'a-', 'x(a)y'],
  ...['a%2Fb', 'a%23', 'a%3F.json', 'a%0A.json', 'a;b', '%00', '%F0%9F%98%80'],
];

const template = fc
  .tuple(fc.array(fc.constantFrom(...PARTS), { maxLength: 3 }), fc.constantFrom([], [], ['{+}']))
  .map(([parts, greedy]) => `/${[...parts, ...greedy].join('/')}`);

/** Valid templates, no two of which match the same paths. */
export const templates = fc.uniqueArray(template, { minLength: 1, maxLength: 25, size: 'max' }).map((shapes) =>
  shapes.map((shape) => {
    let count = 0;
    return shape.replaceAll('{', () => `{name-${count++}`);
  }),
);

export const paths = fc
  .array(fc.constantFrom(...SEGMENTS), { maxLength: 4 })
  .map((segments) => `/${segments.join('/')}`);
