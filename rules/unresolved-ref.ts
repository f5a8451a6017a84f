import { defineRule } from '../src/lint/define-rule.js';

export default defineRule({
  id: 'unresolved-ref',
  description: 'Every reference leads to something in the merged document.',
  hint: 'Correct the reference, define its target, or add the part that defines it to the inputs.',
  // The merge finds these.
  create() {},
});
