import { ruleTable } from './rule-table.js';

ruleTable('path-template', {
  valid: {
    'parameters of every form': "paths: { '/a/{id}.{format}': {}, '/b/{proxy+}': {}, '/c:run': {}, /d%3F: {} }",
    'a callback with a query': "components: { callbacks: { A: { '{$request.body#/url}?id=1': {} } } }",
  },
  invalid: {
    'a query': { spec: "paths: { »'/a?draft=true': {}, »'/b{?page}': {} }", messages: ['has a query'] },
    'a fragment': { spec: "paths: { »'/a#create': {} }", messages: ['has a fragment'] },
    'braces around no name': "paths: { »'/a/{id': {}, »'/b/{}': {}, »'/c/{{id}}': {} }",
  },
});
