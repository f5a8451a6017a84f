import type { Rule } from './define-rule.js';
import type { Severity } from './finding.js';

export type RuleLevel = Severity | 'off';

/** A level alone, or options with or without one. */
export type RuleSetting = RuleLevel | { severity?: RuleLevel; [option: string]: unknown };

export interface Preset {
  /** Each is turned on at its own severity. */
  rules: readonly Rule[];
  /** Changes to those rules, written as in a config. */
  settings?: Readonly<Record<string, RuleSetting>>;
}
