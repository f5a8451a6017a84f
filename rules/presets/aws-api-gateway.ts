import type { Preset } from '../../src/lint/preset.js';
import { recommended } from './recommended.js';

export const awsApiGateway: Preset = {
  rules: [...recommended.rules],
  settings: { 'openapi-version': { allowed: ['3.0', '3.1', '3.2'] } },
};
