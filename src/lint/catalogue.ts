import { awsApiGateway } from '../../rules/presets/aws-api-gateway.js';
import { recommended } from '../../rules/presets/recommended.js';
import { strict } from '../../rules/presets/strict.js';
import type { Rule } from './define-rule.js';
import type { Preset } from './preset.js';

export const presets = { recommended, strict, 'aws-api-gateway': awsApiGateway } satisfies Record<string, Preset>;

export type PresetName = keyof typeof presets;

export const builtInRules: readonly Rule[] = [...new Set(Object.values(presets).flatMap(({ rules }) => rules))];
