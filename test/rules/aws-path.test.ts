import { ruleTable } from './rule-table.js';

ruleTable('aws-path', {
  valid: {
    'what a REST API allows':
      'paths: { /: {}, "/a_b.c,d:e-f/{id}": {}, "/a_b.c,d:e-f/{id}/g": {}, "/files/{proxy+}": {} }',
    'the default route and differing parameters of an HTTP API':
      'paths: { /$default: {}, "/a/{b}": {}, "/a/{c}/d": {} }',
  },
  invalid: {
    'a parameter that is part of a segment': 'paths: { »"/files/{name}.json": {} }',
    'other characters': { spec: 'paths: { »/users/@me: {}, »/café: {} }', messages: ['"@"', '"é"'] },
    'two names for the parameter at one place': {
      spec: 'paths: { "/a/{b}": {}, »"/a/{c}/d": {} }',
      messages: ['{c} is where {b} is'],
    },
    'a greedy parameter before the end, in either API': { spec: 'paths: { »"/{a+}/b": {} }', options: { api: 'http' } },
  },
});
