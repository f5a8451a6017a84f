import { HEAD, ruleTable } from './rule-table.js';

const linking = (link: string) =>
  `paths: { '/a/{id}': { get: { operationId: getA } }, /b: { $ref: '#/components/pathItems/B' } }
components: { pathItems: { B: { put: {} } }, links: { L: { ${link} } } }`;

ruleTable('link-target', {
  valid: {
    'an id': linking('operationId: getA'),
    'a pointer, encoded or not': linking(
      "operationRef: '#/paths/~1a~1%7Bid%7D/get' }, M: { operationRef: '#/paths/~1a~1{id}/get'",
    ),
    "an operation behind its path item's reference": linking("operationRef: '#/paths/~1b/put'"),
    'an operation of another part': {
      'a.yaml': `${HEAD}components: { links: { L: { operationId: b } } }`,
      'b.yaml': 'paths: { /b: { get: { operationId: b } } }',
    },
  },
  invalid: {
    'an unknown id': { spec: linking('»operationId: geta'), messages: ['Did you mean "getA"?'] },
    'a pointer to nothing': linking("»operationRef: '#/paths/~1b/get'"),
    'a pointer to what is no operation': linking("»operationRef: '#/paths/~1b'"),
  },
});
