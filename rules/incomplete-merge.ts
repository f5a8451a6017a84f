import { defineRule } from '../src/lint/define-rule.js';

export default defineRule({
  id: 'incomplete-merge',
  description: 'The parts give the merged document its info, and no input is left out of it unawares.',
  hint: 'Add what is missing to a part, or name its file among the inputs.',
  severity: 'warn',
  // The merge finds these.
  create() {},
});
