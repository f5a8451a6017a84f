import { defineRule } from '../src/lint/define-rule.js';

export default defineRule({
  id: 'syntax',
  description: 'Every input is an OpenAPI 3 spec in well-formed YAML or JSON, with no duplicate keys.',
  hint: 'Mend the text here. Nothing else in this file is checked until it parses.',
  // The loader finds these.
  create() {},
});
