import { defineRule } from '../src/lint/define-rule.js';

export default defineRule({
  id: 'merge-conflict',
  description: 'No two parts define one thing in different ways.',
  hint: 'Make the two equal, or keep only one of them.',
  // The merge finds these.
  create() {},
});
