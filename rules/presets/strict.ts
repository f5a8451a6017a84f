import type { Preset } from '../../src/lint/preset.js';
import { recommended } from './recommended.js';

export const strict: Preset = {
  rules: [...recommended.rules],
};
